// A PCRF that grants whatever is well formed, and verifies the requests. It has no socket and no clock.
#pragma once

#include <string>
#include <unordered_map>

#include "daemon/diameter/base.hpp"
#include "tools/sim/agent/context.hpp"

namespace pcscf::sim {

struct PcrfTally {
  /// Sessions of calls.
  uint64_t authorized = 0;
  uint64_t released = 0;
  /// Sessions of the signalling path that are open now.
  uint64_t watching = 0;
};

class Pcrf {
 public:
  static constexpr Port port{3868};
  static constexpr size_t max_sessions = 8'000'000;

  /// `observer` hears of faults.
  Pcrf(const IpAddress& address, Observer& observer) : address_(address), observer_(observer) {}

  /// Takes one whole message, and returns its answer; empty if it needs none.
  std::string answer(const diameter::Message& request);

  /// Whether a P-CSCF has exchanged capabilities.
  bool has_peer() const { return has_peer_; }
  const PcrfTally& tally() const { return tally_; }

 private:
  std::string authorize(const diameter::Message& request);
  std::string terminate(const diameter::Message& request);

  const diameter::Identity self_{"pcrf.example", "example"};
  IpAddress address_;
  Observer& observer_;
  bool has_peer_ = false;
  PcrfTally tally_;
  enum class Kind : uint8_t { call, signalling, other };
  std::unordered_map<std::string, Kind> sessions_;
};

/// For a trace: "AAR audio 41 kbit/s", "AAA 2001".
std::string summary_of(const diameter::Message& message);

}  // namespace pcscf::sim
