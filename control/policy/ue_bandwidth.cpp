// The limit on the bandwidth of a UE's calls together. It needs no server.
#include "control/media/body.hpp"
#include "control/media/media_policy.hpp"
#include "control/policy/call_policy.hpp"
#include "control/policy/call_steps.hpp"

namespace pcscf::control {
namespace {

// Until a call is answered, any fork may still take up the whole offer.
uint32_t kbps_of(PolicyCall& call) {
  if (call.session->emergency || call.session->cancelled) return 0;
  uint32_t most = call.session->pending ? policy::demand_kbps({call.initial_offer.view(), {}}) : 0;
  for (const Fork& fork : call.forks) {
    if (!fork.ended && (fork.confirmed || call.session->pending)) most = std::max(most, fork.kbps);
  }
  return most;
}

}  // namespace

std::optional<uint32_t> kbps_left(Policy& state, const Ue& ue, const PolicyCall* call) {
  uint32_t left = state.context.settings.media.ue_max_kbps;
  if (left == 0) return std::nullopt;
  for (const Session* session = ue.sessions; session != nullptr; session = session->next) {
    PolicyCall* const other = state.calls.find(session->policy);
    if (other != nullptr && other != call) left -= std::min(left, kbps_of(*other));
  }
  return left;
}

std::optional<Refusal> check_ue_bandwidth(const ProcedureParts& parts, const Ue& ue, const sip::Message& request,
                                          Sender sender, sip::Writer& scratch) {
  const MediaSettings& settings = parts.context.settings.media;
  if (settings.ue_max_kbps == 0 || !may_carry_offer(request.method())) return std::nullopt;
  Policy& state = *parts.context.policy;
  PolicyCall* const call = request.to.tag.empty() ? nullptr : find_call(state, ue, request, sender);
  // A call may always keep what it has.
  const uint32_t allowed = std::max(kbps_left(state, ue, call).value_or(0), call != nullptr ? kbps_of(*call) : 0);
  const std::string_view offer = SdpBodies(request).session();
  if (policy::demand_kbps({offer, {}}) <= allowed) return std::nullopt;
  return refuse_bandwidth(settings, offer, allowed, Counter::media_over_ue_limit, scratch);
}

}  // namespace pcscf::control
