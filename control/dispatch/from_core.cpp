// The core is known by its addresses, and finds a UE by the token that we gave it.
#include "common/plane/sharding.hpp"
#include "control/dispatch/dispatch.hpp"
#include "control/policy/call_policy.hpp"
#include "control/policy/restoration.hpp"
#include "control/proxy/request_checks.hpp"
#include "control/proxy/via.hpp"
#include "control/reg_event/reg_event.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/session/terminating.hpp"

namespace pcscf::control {
namespace {

// Whether `source` is where we would send this UE's own requests.
bool is_served_from(const Locator& locator, const Ue& ue, const IpAddress& source) {
  for (const Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
    if (binding->registrar.endpoint.address == source ||
        locator.leads_to(binding->text[Binding::Field::service_route], source))
      return true;
  }
  // Its dialogs outlast a deregistration.
  for (const Session* session = ue.sessions; session != nullptr; session = session->next) {
    if (session->first_hop.endpoint.address == source) return true;
    for (const Dialog* dialog = session->dialogs; dialog != nullptr; dialog = dialog->next) {
      if (locator.leads_to(dialog->text[Dialog::Field::route_set], source)) return true;
    }
  }
  return ue.subscription.notifier == source;
}

// A NOTIFY in our own subscription has our token in its Request-URI, and any other request in its top Route.
std::optional<FlowToken> own_notify_token(const sip::MessageIndex& request) {
  const auto target = request.method_name() == "NOTIFY" ? sip::Uri::parse(request.request_uri()) : std::nullopt;
  return target ? FlowToken::parse(target->user) : std::nullopt;
}

void dispatch_core_response(const ProcedureParts& parts, const Flow& flow, const sip::Message& response) {
  Context& context = parts.context;
  ClientTransaction* const client = parts.proxy.clients().match(response);
  if (client == nullptr || client->peer.flow.side != Side::core || client->state == TransactionState::locating)
    return context.count(Counter::sip_stray_response);
  const IpAddress& source = flow.remote.address;
  if (source != client->peer.flow.remote.address && !parts.locator.trusts(source)) {
    return context.count(Counter::untrusted_core_source);
  }
  if (response.status() != status::unavailable.code) parts.locator.note_response(client->peer.flow.remote);
  deliver_response(parts, *client, response);
}

}  // namespace

void dispatch_from_core(const ProcedureParts& parts, const Flow& flow, const sip::Message& message,
                        std::optional<Counter> shed) {
  if (!message.fault() && !message.is_request()) return dispatch_core_response(parts, flow, message);
  Context& context = parts.context;
  Request request{message, flow, {reply_flow(flow, message.via), {}, &context.settings.timers.wired}};
  if (message.fault()) return refuse_malformed(parts, request);
  request.key = parts.proxy.servers().key_of(message, 0);
  if (asks_after_us(context.settings, Side::core, message)) return answer_options(parts, request);

  const auto refuse = [&](Counter counter, sip::Status status) { parts.proxy.refuse(request, {counter, status}); };
  const auto own_notify = own_notify_token(message);
  const auto token = own_notify ? own_notify : token_in(message.first_value(sip::HeaderId::route));
  const bool genuine = token && token->is_genuine(context.token_key);
  Ue* const ue = genuine ? parts.ues.find(token->ue_key) : nullptr;
  const IpAddress& source = flow.remote.address;
  request.authentic = is_configured_source(context.settings, source) ||
                      (ue != nullptr && is_served_from(parts.locator, *ue, source)) || parts.locator.trusts(source);
  // An S-CSCF that we trusted only through this UE must still learn that the UE is gone.
  const bool is_gone = genuine && (ue == nullptr || (ue->bindings == nullptr && is_initial(message)));
  if (!request.authentic && !is_gone) return refuse(Counter::untrusted_core_source, status::forbidden);
  if (request.authentic && ue != nullptr && cancel_waits(parts, request, *ue, Sender::peer)) return;
  // It must also be able to acknowledge that.
  if ((request.authentic || message.method() == sip::Method::ack) && parts.proxy.handle_known(request)) return;
  if (shed) return parts.proxy.shed(request, *shed);

  sip::Writer scratch;
  if (const auto refusal = check_request(message, scratch)) return parts.proxy.refuse(request, *refusal);
  if (!token) return refuse(Counter::flow_token_missing, status::not_found);
  if (!genuine) return refuse(Counter::flow_token_forged, status::forbidden);
  if (own_notify) return handle_own_notify(parts, request, is_gone ? nullptr : ue);
  if (request.authentic && is_gone) ask_for_restoration(context, message, *token, ue);
  if (is_gone || !ue->is_authenticated())
    return parts.proxy.refuse(request, refuse_for_missing_ue(context.settings, message));
  handle_terminating_request(parts, request, *ue, *token);
}

std::optional<unsigned> owner_of(std::string_view core_message, unsigned shard_count) {
  const sip::MessageIndex message(core_message);
  if (message.is_request()) {
    auto token = own_notify_token(message);
    if (!token) token = token_in(message.first_value(sip::HeaderId::route));
    if (!token) return std::nullopt;
    return shard_of(bucket_of_ue_key(token->ue_key), shard_count);
  }
  const auto via = sip::Via::parse(message.first_value(sip::HeaderId::via));
  const auto branch = via ? Branch::parse(via->branch) : std::nullopt;
  if (!branch || branch->shard >= shard_count) return std::nullopt;
  return branch->shard;
}

}  // namespace pcscf::control
