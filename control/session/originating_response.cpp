// TS 24.229 5.2.6.3.4, .6, .8 and .10.
#include "control/emergency/emergency_failure.hpp"
#include "control/policy/call_policy.hpp"
#include "control/proxy/via.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/security/screening.hpp"
#include "control/session/originating.hpp"
#include "control/session/supervision.hpp"

namespace pcscf::control {
namespace {

// The UE must see our access side where the core saw our core side. If the far end lost our entry, it is put back.
void rewrite_own_record_route(sip::Splice& splice, const sip::Message& response, std::string_view own_entry,
                              bool makes_dialog, const Context& context, const Flow& flow, Coding coding) {
  if (!own_entry.empty()) return write_access_record_route(splice.replace(own_entry), context, flow, coding);
  if (!makes_dialog || response.status() >= 300 || response.to.tag.empty()) return;
  sip::Writer& out = splice.append_headers() << "Record-Route: ";
  write_access_record_route(out, context, flow, coding);
  out << "\r\n";
}

}  // namespace

void handle_originating_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response) {
  if (response.status() >= 300 && rescue_emergency_request(parts, client, response.status())) return;
  const Relay& relay = client.relay;
  sip::Splice splice(response);
  Session* const session = parts.sessions.find(relay.session);
  if (!screen_towards_ue(parts.context, splice, response)) {
    if (response.status() < 200) return;
    if (session != nullptr && session->pending) parts.sessions.close(*session);
    return parts.proxy.fail(client, {Counter::key_leak_prevented, status::internal_error});
  }

  const std::string_view own_entry = relay.record_routed ? find_own_record_route(response, relay.token.ue_key) : "";
  if (const ServerTransaction* const server = parts.proxy.server_of(client); server != nullptr && relay.record_routed) {
    rewrite_own_record_route(splice, response, own_entry, !relay.in_dialog, parts.context, server->peer.flow,
                             relay.contact_coding);
  }

  if (relay.emergency.behind_nat) grant_keepalive(splice, response, parts.context.settings.transport.keepalive);
  if (const Ue* const ue = parts.ues.find(relay.ue)) add_media_token(parts, *ue, response, splice);
  sip::Writer routes;
  track_response(parts, client, response, splice,
                 session != nullptr ? route_set_from_response(routes, response, own_entry) : "");
  parts.proxy.pass_response(client, response, splice);
}

}  // namespace pcscf::control
