// Picks one UE's messages out of a shard's, on both sides.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "common/plane/flow.hpp"
#include "common/plane/frame_tap.hpp"
#include "control/inspection/ue_query.hpp"

namespace pcscf::sip {
class Message;
}
namespace pcscf::control {
struct ProcedureParts;
}

namespace pcscf::daemon {

/// It asks the control plane whose a message is, and remembers transactions for those that have no owner there.
class UeFilter {
 public:
  explicit UeFilter(control::UeQuery query);

  /// The UE is, or was, at `address`. Unless it is empty, `private_identity` is the UE's wherever it turns up.
  void learn(const IpAddress& address, std::string_view private_identity);
  bool is_at(const IpAddress& address) const;
  bool passes(const control::ProcedureParts& parts, Direction direction, const Flow& flow, const sip::Message& message);

 private:
  bool is_party(const control::ProcedureParts& parts, Direction direction, const Flow& flow,
                const sip::Message& message);
  uint64_t& slot_of(uint64_t transaction) { return transactions_[transaction % transactions_.size()]; }

  control::UeQuery query_;
  /// The latest few.
  std::vector<IpAddress> addresses_;
  std::vector<std::string> identities_;
  std::array<uint64_t, 4096> transactions_{};
};

}  // namespace pcscf::daemon
