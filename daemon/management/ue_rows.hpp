// A UE's state as JSON. These run on its shard, and read no key.
#pragma once

#include "control/procedure_parts.hpp"
#include "daemon/commands/command.hpp"
#include "daemon/shard/errands.hpp"

namespace pcscf::daemon {

/// Longer text from the network is cut, and ends in three dots.
inline constexpr size_t max_shown_text = 512;
std::string clipped(std::string_view text);

/// "ims-aka", "tls", "digest", "giba", "nass", or "none" for an unregistered emergency caller.
std::string_view security_of(const control::Ue& ue);
/// "temporary", "newest" or "previous".
std::string_view state_of(const control::SaSet& set);
/// Not a subscription, nor what a call that is over has left behind.
bool is_call(const control::Session& session, Time now);
/// "setup", "answered" or "ending".
std::string_view state_of(const control::Session& call, Time now);

/// The fields that every row has.
commands::Json describe_owner(const ShardParts& shard, const control::Ue& ue);
commands::Json describe_binding(const ShardParts& shard, const control::Ue& ue, const control::Binding& binding);
commands::Json describe_set(const ShardParts& shard, const control::SaSet& set);
commands::Json describe_call(const ShardParts& shard, const control::Session& call);

}  // namespace pcscf::daemon
