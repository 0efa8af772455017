// Whether one side's link works, judged by ICMP echo to hosts beyond it.
#pragma once

#include <vector>

#include "common/net/address.hpp"
#include "common/os/descriptor.hpp"
#include "common/time/clock.hpp"

namespace pcscf::daemon {

/// It never waits.
class Witnesses {
 public:
  /// Each is asked through `twin`, from an address in `own` of its family. Throws std::runtime_error.
  Witnesses(const std::vector<IpAddress>& hosts, const std::vector<Prefix>& own, int twin);

  /// Takes the answers that have come, and asks again.
  void probe(Time now);
  /// From any of them.
  Time last_answer() const { return last_answer_; }

 private:
  struct Witness {
    IpAddress address;
    Descriptor socket;
    bool connected = false;
  };

  bool has_answered(const Witness& witness) const;

  std::vector<Witness> witnesses_;
  uint16_t identifier_;
  uint16_t sequence_ = 0;
  Time last_answer_{};
};

}  // namespace pcscf::daemon
