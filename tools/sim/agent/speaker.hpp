// Who makes and answers calls: each of the phones, or the core's answering endpoint.
#pragma once

#include "tools/sim/agent/transactions.hpp"
#include "tools/sim/text/profile.hpp"

namespace pcscf::sim {

class Speaker {
 public:
  virtual ~Speaker() = default;

  virtual const Profile& profile(uint32_t user) const = 0;
  /// Sets the fields that say who and where `user` is, and returns the flow for its message. `arrival` is the flow of
  /// the request being answered, if there is one.
  virtual Flow describe(uint32_t user, const Flow& arrival, Fields& fields) const = 0;
};

/// Both legs of a call between two simulated phones have one Call-ID.
inline uint64_t call_key(uint32_t user, std::string_view call_id) {
  return std::hash<std::string_view>{}(call_id) + user;
}

/// The most calls and messages in progress on one side.
inline constexpr uint32_t max_calls = 1 << 18;

}  // namespace pcscf::sim
