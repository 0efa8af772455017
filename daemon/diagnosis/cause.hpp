// Why a UE is not registered, or its calls fail.
#pragma once

#include <cstdint>

#include "daemon/diagnosis/case_file.hpp"

// clang-format off
#define PCSCF_CAUSES(X) \
  X(well) X(in_progress) X(never_heard) X(ended) X(wrong_keys) X(nat) X(lost_fragments) X(stale_ports) X(no_esp) \
  X(no_common_algorithm) X(challenge_lost) X(challenge_unanswered) X(challenge_rejected) X(silent_core) X(silent_ue) \
  X(core_refusal) X(ue_refusal) X(policy_refusal) X(own_refusal)
// clang-format on

namespace pcscf::daemon {

#define PCSCF_CAUSE_ID(name) name,
enum class Cause : uint8_t { PCSCF_CAUSES(PCSCF_CAUSE_ID) };
#undef PCSCF_CAUSE_ID

struct Finding {
  Cause cause;
  /// The entry of the case file that it rests on. There is one for every fault.
  const Evidence* ground = nullptr;
};

/// An answer that has taken longer than this is taken to be missing.
inline constexpr Duration answer_overdue = std::chrono::seconds(3);

Finding judge(const CaseFile& file);

/// What a refusal or a drop points to. None for those that come with ordinary life, such as duplicates.
std::optional<Cause> cause_behind(const CounterInfo& counter);

}  // namespace pcscf::daemon
