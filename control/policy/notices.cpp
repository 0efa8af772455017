// What the access network reports of a call's bearers (TS 24.229 5.2.8.1, TS 29.214 4.4.6).
#include "control/observation/noting.hpp"
#include "control/policy/call_steps.hpp"
#include "control/release/release.hpp"

namespace pcscf::control {

void on_call_notice(Policy& state, PolicyCall& call, const policy::Notice& notice) {
  Context& context = state.context;
  Session& session = *call.session;
  if (call.charging.learn(notice.news)) call.charging_untold = true;
  context.journal.touch(session);
  if (notice.event == policy::Event::information) return;

  uint32_t media = notice.components.empty() ? UINT32_MAX : 0;
  for (const uint32_t number : notice.components) media |= policy::media_bit(number);
  if (notice.event == policy::Event::bearer_recovered) return recover_media(state.parts, session, media);

  // The bearer of a stream that SDP has dropped is meant to go.
  uint32_t in_use = call.asked.flows.media;
  if (call.asked.forked || call.asked.preliminary) in_use |= call.granted_media;
  const bool aborted = notice.event == policy::Event::aborted;
  if (!aborted && (media & in_use) == 0) return;

  const std::string_view cause = notice.handed_over ? std::string_view{} : notice.access_cause;
  context.count(Counter::policy_bearers_lost);
  note_call_failure(context, *session.ue, Counter::policy_bearers_lost, usable_access_reason(cause));
  if (!aborted) return lose_media(state.parts, session, media & in_use, cause);

  // A call whose 2xx still waits is in its set-up.
  call.refused = session.pending;
  release_call(state.parts, session, {ReleaseCause::media_lost, 1, cause});
  leave_server(state, call);
}

}  // namespace pcscf::control
