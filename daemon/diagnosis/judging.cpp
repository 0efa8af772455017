// A cause is named only on the ground of an entry, and only while nothing later shows that it is over.
#include <algorithm>
#include <span>

#include "daemon/diagnosis/cause.hpp"
#include "dataplane/ip/reassembler.hpp"

namespace pcscf::daemon {
namespace {

using Entries = std::span<const Evidence>;

Entries entries_after(const CaseFile& file, const Evidence* entry) {
  const Entries all = file.evidence;
  return entry == nullptr ? all : all.subspan(static_cast<size_t>(entry - all.data()) + 1);
}

template <class Test>
const Evidence* latest_of(Entries entries, Test test) {
  const auto found = std::find_if(entries.rbegin(), entries.rend(), test);
  return found == entries.rend() ? nullptr : &*found;
}

bool is_of_register(const Evidence& entry) { return entry.method.view() == "REGISTER"; }
bool is_of_call(const Evidence& entry) { return entry.method.view() == "INVITE"; }

// A step in the life of the registration.
bool is_milestone(const Evidence& entry) {
  if (entry.what == Happening::register_repeated || entry.what == Happening::challenge_expired) return false;
  return entry.what == Happening::ended || is_of_register(entry);
}

// Our own failure response to a request only follows from the silence or the failure of the other end.
Finding judge_failure(const CaseFile& file, const Evidence& entry) {
  const Evidence* const before = &entry == file.evidence.data() ? nullptr : &entry - 1;
  if (entry.what == Happening::refused && before != nullptr && before->time == entry.time &&
      before->method.view() == entry.method.view() &&
      (before->what == Happening::unanswered || before->what == Happening::declined))
    return judge_failure(file, *before);
  const bool by_core = entry.from == Side::access;
  if (entry.what == Happening::unanswered) return {by_core ? Cause::silent_core : Cause::silent_ue, &entry};
  if (entry.what == Happening::declined) return {by_core ? Cause::core_refusal : Cause::ue_refusal, &entry};
  return {cause_behind(*entry.counter).value_or(Cause::own_refusal), &entry};
}

// Packets of SAs that are gone may come along with any fault, so the more telling drops go first.
std::optional<Finding> judge_drops(Entries entries, std::initializer_list<Cause> causes, Time since = Time::min()) {
  for (const Cause cause : causes) {
    const Evidence* const drop = latest_of(entries, [&](const Evidence& entry) {
      return entry.what == Happening::dropped && entry.time > since && cause_behind(*entry.counter) == cause;
    });
    if (drop != nullptr) return Finding{cause, drop};
  }
  return std::nullopt;
}

std::optional<Finding> judge_any_drop(Entries entries, Time since = Time::min()) {
  return judge_drops(
      entries, {Cause::wrong_keys, Cause::nat, Cause::lost_fragments, Cause::stale_ports, Cause::own_refusal}, since);
}

Finding judge_challenge(const CaseFile& file, const Evidence& challenge) {
  const Entries since = entries_after(file, &challenge);
  if (const auto finding = judge_any_drop(since)) return *finding;
  // One copy may have crossed the challenge.
  uint64_t copies = 0;
  for (const Evidence& entry : since) copies += entry.what == Happening::register_repeated ? entry.count : 0;
  if (copies > 1) return {Cause::challenge_lost, &challenge};
  const bool expired = std::ranges::count(since, Happening::challenge_expired, &Evidence::what) != 0;
  // An answer that lacks a fragment is on record only once it has been given up.
  const bool by_esp = challenge.carriage != Carriage::other;
  const Duration patience = answer_overdue + (by_esp ? dataplane::Reassembler::timeout : Duration{0});
  if (!expired && file.now - challenge.time < patience) return {Cause::in_progress, &challenge};
  const Evidence* const esp = latest_of(since, [](const Evidence& entry) {
    return entry.what == Happening::connected ||
           (entry.what == Happening::dropped && entry.counter->name.starts_with("esp_"));
  });
  if (esp != nullptr) return {Cause::challenge_unanswered, esp};
  return {by_esp ? Cause::no_esp : Cause::challenge_unanswered, &challenge};
}

Finding judge_registration(const CaseFile& file, const Evidence* milestone) {
  const Entries since = entries_after(file, milestone);
  if (milestone == nullptr || milestone->what == Happening::registered) {
    if (const auto finding = judge_any_drop(since)) return *finding;
    return {milestone == nullptr ? Cause::never_heard : Cause::ended, milestone};
  }
  switch (milestone->what) {
    case Happening::challenged: return judge_challenge(file, *milestone);
    case Happening::register_forwarded:
    case Happening::challenge_rejected:
      return {file.now - milestone->time < answer_overdue ? Cause::in_progress : Cause::silent_core, milestone};
    default: break;
  }
  // That attempt is over. Of what follows it, only a message that never got through is a new one.
  if (const auto finding = judge_drops(since, {Cause::lost_fragments})) return *finding;
  if (milestone->what == Happening::ended || milestone->what == Happening::succeeded) return {Cause::ended, milestone};
  const Evidence* const request = latest_of({file.evidence.data(), milestone}, is_milestone);
  if (milestone->what == Happening::declined && request != nullptr && request->what == Happening::challenge_rejected)
    return {Cause::challenge_rejected, milestone};
  return judge_failure(file, *milestone);
}

// The called party was reached, and could not or would not talk.
bool is_personal(uint16_t status) { return status == 480 || status == 486 || status == 600 || status == 603; }

bool got_through(const Evidence& entry) {
  return entry.what == Happening::succeeded || (entry.what == Happening::declined && is_personal(entry.status));
}

bool is_failed_request(const Evidence& entry) {
  if (entry.of_address || is_of_register(entry)) return false;
  if (entry.what == Happening::refused) return cause_behind(*entry.counter).has_value();
  if (entry.what != Happening::declined) return entry.what == Happening::unanswered;
  // A redirection, a challenge, a longer session interval and a cancellation are all parts of a normal call.
  const uint16_t status = entry.status;
  const bool is_normal = status < 400 || status == 401 || status == 407 || status == 422 || status == 487;
  return !is_normal && !is_personal(status) && (is_of_call(entry) || entry.method.view() == "MESSAGE");
}

bool is_over(const CaseFile& file, const Finding& finding) {
  const Evidence& failure = *finding.ground;
  if (finding.cause == Cause::silent_ue && file.last_heard > failure.time) return true;
  return std::ranges::any_of(entries_after(file, &failure), [&](const Evidence& later) {
    if (later.what == Happening::challenged) return true;
    const bool core_spoke = later.what == Happening::succeeded || later.what == Happening::declined;
    if (finding.cause == Cause::silent_core && core_spoke && later.from == Side::access) return true;
    // A call that we ended has no status, and its direction is not recorded.
    const bool same_way = later.from == failure.from || failure.status == 0;
    return got_through(later) && (!is_of_call(failure) || (is_of_call(later) && same_way));
  });
}

Finding judge_service(const CaseFile& file) {
  // The REGISTER that answers a challenge proves its sender only once it is accepted.
  const Evidence* const accepted =
      latest_of(file.evidence, [](const Evidence& entry) { return entry.what == Happening::registered; });
  if (const auto finding = judge_any_drop(entries_after(file, accepted), file.last_heard)) return *finding;
  for (const bool calls_only : {true, false}) {
    for (auto entry = file.evidence.rbegin(); entry != file.evidence.rend(); ++entry) {
      if (!is_failed_request(*entry) || (calls_only && !is_of_call(*entry))) continue;
      if (const Finding finding = judge_failure(file, *entry); !is_over(file, finding)) return finding;
    }
  }
  return {Cause::well};
}

}  // namespace

Finding judge(const CaseFile& file) {
  if (!file.registered_until) return judge_registration(file, latest_of(file.evidence, is_milestone));
  const Evidence* const milestone =
      latest_of(file.evidence, [](const Evidence& entry) { return is_milestone(entry) && !entry.of_address; });
  const bool is_settled = milestone == nullptr || milestone->what == Happening::registered ||
                          milestone->what == Happening::ended || milestone->what == Happening::succeeded;
  const auto shows_service = [](const Evidence& entry) { return got_through(entry) || is_failed_request(entry); };
  if (is_settled || latest_of(entries_after(file, milestone), shows_service) != nullptr) return judge_service(file);
  return judge_registration(file, milestone);
}

}  // namespace pcscf::daemon
