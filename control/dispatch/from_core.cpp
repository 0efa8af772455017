// The core is known by its addresses, and finds a UE by the token that we gave it.
#include "common/plane/sharding.hpp"
#include "control/dispatch/dispatch.hpp"
#include "control/proxy/request_checks.hpp"
#include "control/proxy/via.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/session/terminating.hpp"

namespace pcscf::control {
namespace {

bool is_served_from(const Ue& ue, const IpAddress& source) {
  for (const Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
    if (binding->next_hop.endpoint.address == source) return true;
  }
  // Its dialogs outlast a deregistration.
  for (const Session* session = ue.sessions; session != nullptr; session = session->next) {
    if (session->first_hop.endpoint.address == source) return true;
  }
  return false;
}

void dispatch_core_response(const ProcedureParts& parts, const Flow& flow, const sip::Message& response) {
  Context& context = parts.context;
  ClientTransaction* const client = parts.proxy.clients().match(response);
  if (client == nullptr || client->peer.flow.side != Side::core) return context.count(Counter::sip_stray_response);
  const IpAddress& source = flow.remote.address;
  if (source != client->peer.flow.remote.address && !is_trusted_source(context.settings, source)) {
    return context.count(Counter::untrusted_core_source);
  }
  parts.proxy.clients().on_response(*client, response);
}

}  // namespace

void dispatch_from_core(const ProcedureParts& parts, const Flow& flow, const sip::Message& message) {
  if (!message.fault() && !message.is_request()) return dispatch_core_response(parts, flow, message);
  Context& context = parts.context;
  Request request{message, flow, {reply_flow(flow, message.via), {}, &context.settings.timers.wired}};
  if (message.fault()) return refuse_malformed(parts, request);
  request.key = parts.proxy.servers().key_of(message, 0);
  if (asks_after_us(context.settings, Side::core, message)) return answer_options(parts, request);

  const auto refuse = [&](Counter counter, sip::Status status) { parts.proxy.refuse(request, {counter, status}); };
  const auto token = token_in(message.first_value(sip::HeaderId::route));
  const bool genuine = token && token->is_genuine(context.token_key);
  Ue* const ue = genuine ? parts.ues.find(token->ue_key) : nullptr;
  const IpAddress& source = flow.remote.address;
  request.authentic = is_trusted_source(context.settings, source) || (ue != nullptr && is_served_from(*ue, source));
  // An S-CSCF that we trusted only through this UE must still learn that the UE is gone.
  if (!request.authentic && genuine && ue == nullptr) return refuse(Counter::flow_gone, status::flow_failed);
  if (!request.authentic) return refuse(Counter::untrusted_core_source, status::forbidden);
  if (parts.proxy.handle_known(request)) return;

  sip::Writer scratch;
  if (const auto refusal = check_request(message, scratch)) return parts.proxy.refuse(request, *refusal);
  if (!token) return refuse(Counter::flow_token_missing, status::not_found);
  if (!genuine) return refuse(Counter::flow_token_forged, status::forbidden);
  if (ue == nullptr || !ue->is_authenticated()) return refuse(Counter::flow_gone, status::flow_failed);
  handle_terminating_request(parts, request, *ue, *token);
}

std::optional<unsigned> owner_of(std::string_view core_message, unsigned shard_count) {
  const sip::MessageIndex message(core_message);
  if (message.is_request()) {
    const auto token = token_in(message.first_value(sip::HeaderId::route));
    if (!token) return std::nullopt;
    return shard_of(bucket_of_ue_key(token->ue_key), shard_count);
  }
  const auto via = sip::Via::parse(message.first_value(sip::HeaderId::via));
  const auto branch = via ? Branch::parse(via->branch) : std::nullopt;
  if (!branch || branch->shard >= shard_count) return std::nullopt;
  return branch->shard;
}

}  // namespace pcscf::control
