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

/// Renders a message for `flow`, and moves both from UDP to TCP if `rule` says so.
std::string_view compose(const Template& shape, const TransportRule& rule, Fields& fields, Flow& flow,
                         sip::Writer& out);

/// Sets `token`, `decimal` and `call_id` from a random number. The fields that say where the speaker is must be set.
void name_dialog(const Profile& profile, uint64_t id, Fields& fields);

/// Both legs of a call between two simulated phones have one Call-ID.
inline uint64_t call_key(uint32_t user, std::string_view call_id) {
  return std::hash<std::string_view>{}(call_id) + user;
}

/// The most calls and messages in progress on one side.
inline constexpr uint32_t max_calls = 1 << 18;

}  // namespace pcscf::sim
