// Messages from senders who have not authenticated. Their addresses may be forged, so one that is dropped is not
// parsed.
#include "control/overload/gate.hpp"
#include "control/registration/registration.hpp"
#include "control/security/authorization.hpp"

namespace pcscf::control {

void Gate::take_from_stranger(const Incoming& arrival) {
  const EmergencySettings& emergency = context_.settings.emergency;
  const bool within_source =
      sources_.of(arrival.flow.remote.address).take(settings_.source_clear_per_second, context_.now);
  const bool within_limits = within_source && all_clear_.take(settings_.clear_per_second, context_.now);
  // Anything else ends in `dispatch_from_access` at the cost of parsing it, or belongs to a transaction under way.
  const bool begins_work =
      arrival.glance.is("REGISTER") || (emergency.allow_unregistered && arrival.glance.claims_emergency(emergency));
  const auto closed_pool = begins_work ? pool_closed_to_strangers() : std::nullopt;
  const bool held_up = begins_work && (closed_pool || room_.must_wait(Lane::registrations));
  if (within_limits && !held_up) return serve(arrival);

  // With priority it would also be stored beyond the part of the text budget that is open to strangers.
  constexpr size_t largest_with_priority = 8192;
  if (begins_work && arrival.text.size() <= largest_with_priority && arrival.glance.claims_emergency(emergency) &&
      grant_emergency(arrival))
    return serve(arrival);
  if (!within_source) return drop_and_note(arrival, Counter::limit_source_clear);
  if (!begins_work) return drop(Counter::limit_clear);
  if (answers_challenge(arrival)) return take_ongoing(arrival);
  if (!within_limits) return refuse(arrival, Counter::limit_clear, true);
  if (closed_pool) return refuse(arrival, *closed_pool, true);
  if (room_.is_late(Lane::registrations) || !room_.add(Lane::registrations, arrival.flow, arrival.text))
    refuse(arrival, note_late(Lane::registrations), true);
}

bool Gate::answers_challenge(const Incoming& arrival) {
  OpenChallenges& challenges = registration_.open_challenges();
  if (!challenges.has(arrival.flow.remote.address)) return false;
  const auto credentials = Credentials::read(sip::MessageIndex(arrival.text));
  if (!credentials || !credentials->has_response) return false;
  challenges.close(arrival.flow.remote.address);
  return true;
}

// A REGISTER's transaction stays for up to two minutes, so a flood that is served would otherwise fill the pools.
std::optional<Counter> Gate::pool_closed_to_strangers() const {
  const auto is_in_last_quarter = [](size_t used, size_t limit) { return used >= limit - limit / 4; };
  const uint32_t transactions = std::max(parts_.proxy.servers().size(), parts_.proxy.clients().size());
  if (is_in_last_quarter(transactions, context_.settings.limits.transactions)) return Counter::limit_transactions;
  if (is_in_last_quarter(context_.text_budget.used_bytes, context_.text_budget.limit_bytes)) return Counter::limit_text;
  return std::nullopt;
}

}  // namespace pcscf::control
