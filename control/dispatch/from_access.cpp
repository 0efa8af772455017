// A UE is known by the SA that a message came on, and by nothing that the message says (TS 33.203 7.1).
#include "control/dispatch/dispatch.hpp"
#include "control/proxy/request_checks.hpp"
#include "control/proxy/via.hpp"
#include "control/registration/admission.hpp"
#include "control/session/originating.hpp"
#include "control/session/terminating.hpp"

namespace pcscf::control {
namespace {

bool is_register_request(const sip::Message& message) {
  return message.is_request() && message.method() == sip::Method::register_;
}

Peer way_back(const ProcedureParts& parts, const Flow& flow, const sip::Message& message, const SaSet* set) {
  const Settings& settings = parts.context.settings;
  Peer peer{reply_flow(flow, message.via), {}, &settings.timers.wired};
  if (set != nullptr) {
    if (!peer.is_reliable()) peer.flow = parts.ues.sets().flow_towards_ue(*set);
    peer.timers = &set->ue->timers(settings);
  }
  // The response to a REGISTER has the protection of its request. Others go on the set in use.
  if (is_register_request(message)) {
    if (names_radio_access(message).value_or(false)) peer.timers = &settings.timers.air;
  } else if (set != nullptr && set != set->ue->temporary) {
    peer.follows = parts.ues.handle_of(*set->ue);
  }
  return peer;
}

// Which counter a message that may only be a REGISTER goes to, if it is something else.
Counter reason_for_drop(const ProcedureParts& parts, const Flow& flow) {
  if (flow.sa_set) return Counter::sa_temporary_misused;
  return parts.ues.has_ue_at(flow.remote.address) ? Counter::clear_from_ipsec_ue : Counter::unregistered_source;
}

void dispatch_ue_response(const ProcedureParts& parts, const Ue& ue, const sip::Message& response) {
  Context& context = parts.context;
  ClientTransaction* const client = parts.proxy.clients().match(response);
  if (client == nullptr || client->peer.follows != parts.ues.handle_of(ue))
    return context.count(Counter::sip_stray_response);
  const Relay& relay = client->relay;
  if (client->server && dialog_fingerprint(context, response, relay.in_dialog) != relay.dialog_fingerprint) {
    return context.count(Counter::ue_response_mismatch);
  }
  parts.proxy.clients().on_response(*client, response);
}

}  // namespace

void dispatch_from_access(const ProcedureParts& parts, Registration& registration, const Flow& flow,
                          const sip::Message& message) {
  Context& context = parts.context;
  SaSet* const set = parts.ues.sets().find(flow.sa_set);
  if (flow.sa_set && set == nullptr) return context.count(Counter::sa_set_gone);
  if (set != nullptr) parts.ues.note_use(*set);
  if (message.fault()) return refuse_malformed(parts, {message, flow, way_back(parts, flow, message, set)});

  const bool established = set != nullptr && set != set->ue->temporary;
  const bool is_register = is_register_request(message);
  if (!established && !is_register) return context.count(reason_for_drop(parts, flow));
  if (established && !message.is_request()) return dispatch_ue_response(parts, *set->ue, message);

  const uint64_t sender = set != nullptr ? set->ue->key : context.hash(flow.remote.address);
  const Request request{message, flow, way_back(parts, flow, message, set),
                        parts.proxy.servers().key_of(message, sender), set != nullptr};
  if (parts.proxy.handle_known(request)) return;
  if (asks_after_us(context.settings, Side::access, message)) return answer_options(parts, request);

  sip::Writer scratch;
  if (const auto refusal = check_request(message, scratch)) return parts.proxy.refuse(request, *refusal);
  if (is_register) return registration.handle_request(request, set);
  if (const auto refusal = check_security_verify(context, message, *set, scratch)) {
    return parts.proxy.refuse(request, *refusal);
  }
  handle_originating_request(parts, request, *set->ue);
}

}  // namespace pcscf::control
