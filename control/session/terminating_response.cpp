// TS 24.229 5.2.6.4.4, .6, .8 and .10.
#include "control/policy/call_policy.hpp"
#include "control/routing/route_set.hpp"
#include "control/security/screening.hpp"
#include "control/session/supervision.hpp"
#include "control/session/terminating.hpp"

namespace pcscf::control {
namespace {

// Our Via and our Record-Route each have the first line of their name in the request we sent.
void copy_all_but_first_line(sip::Writer& out, const sip::MessageIndex& request, sip::HeaderId id) {
  auto lines = request.headers(id);
  for (const sip::Header header : ++lines) out << header.line;
}

bool differ_after_first_value(const sip::MessageIndex& request, const sip::MessageIndex& response, sip::HeaderId id) {
  constexpr sip::Items::End end;
  auto sent = request.values(id);
  auto echoed = response.values(id);
  if (!(echoed != end)) return true;
  for (++sent, ++echoed; sent != end && echoed != end; ++sent, ++echoed) {
    if (*sent != *echoed) return true;
  }
  return sent != end || echoed != end;
}

// Whatever the UE wrote, the core gets the Via and Record-Route of its own request.
void restore_path(Context& context, sip::Splice& splice, const ClientTransaction& client, const sip::Message& response,
                  const Endpoint& core_side) {
  using sip::HeaderId;
  const Relay& relay = client.relay;
  const sip::MessageIndex request(client.message.view());
  sip::Writer& out = splice.insert_above(HeaderId::via);
  copy_all_but_first_line(out, request, HeaderId::via);
  bool corrected = differ_after_first_value(request, response, HeaderId::via);

  const bool makes_dialog = !relay.in_dialog && !response.to.tag.empty();
  if (relay.record_routed && response.status() < 300 && (makes_dialog || response.has(HeaderId::record_route))) {
    write_core_record_route(out << "Record-Route: ", relay.token, core_side, relay.outbound);
    copy_all_but_first_line(out << "\r\n", request, HeaderId::record_route);
    corrected |= differ_after_first_value(request, response, HeaderId::record_route);
  }
  splice.remove(HeaderId::via);
  splice.remove(HeaderId::record_route);
  if (corrected) context.count(Counter::ue_response_corrected);
}

}  // namespace

void handle_terminating_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response) {
  const Relay& relay = client.relay;
  const Ue* const ue = parts.ues.find(relay.ue);
  const bool privileged = ue != nullptr && ue->privileged;

  sip::Splice splice(response);
  Session* const session = parts.sessions.find(relay.session);
  if (!screen_from_ue(parts.context, splice, response, privileged)) {
    if (response.status() < 200) return;
    if (session != nullptr && session->pending) parts.sessions.close(*session);
    return parts.proxy.fail(client, {Counter::integrity_protected_forged, status::bad_gateway});
  }
  if (const ServerTransaction* const server = parts.proxy.server_of(client))
    restore_path(parts.context, splice, client, response, server->peer.flow.local);

  sip::Writer& added = splice.append_headers() << sip::trim(relay.text[Relay::Field::charging_vector]);
  if (ue != nullptr) added << access_charging_for(parts, *ue, response);
  added << "\r\n";
  const std::string_view identity = relay.text[Relay::Field::identity];
  const bool asserts_itself = privileged && response.has(sip::HeaderId::p_asserted_identity);
  if (!identity.empty() && !asserts_itself && (response.status() < 300 || !relay.record_routed)) {
    added << "P-Asserted-Identity: " << identity << "\r\n";
  }

  track_response(parts, client, response, splice, {});
  parts.proxy.pass_spliced_response(client, response, splice);
}

}  // namespace pcscf::control
