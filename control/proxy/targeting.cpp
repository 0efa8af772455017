// Where in the core a request goes: at first, once DNS has answered, and after a peer has failed (RFC 3263 4.3).
#include "control/proxy/proxy.hpp"
#include "control/proxy/via.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"

namespace pcscf::control {
namespace {

// The resolver gives up well before this.
constexpr std::chrono::seconds longest_lookup{12};

}  // namespace

Target Proxy::target_in_core(Itinerary itinerary, const sip::Uri* uri, std::string_view call_id) {
  const Settings& settings = context_.settings;
  const auto [peer, awaited] = locator_.choose(itinerary, uri, call_id);
  const Endpoint local =
      peer ? core_endpoint_for(settings, peer.endpoint.address).value_or(Endpoint{}) : path_endpoint(settings);
  // What we send to ourselves never reaches a wire.
  const bool to_ourselves = peer.endpoint == local;
  const Transport transport = to_ourselves ? Transport::udp : peer.transport.value_or(Transport::udp);
  const bool either_transport = peer && !peer.transport && !to_ourselves;
  return {{{Side::core, transport, local, peer.endpoint}, {}, &settings.timers.wired, either_transport},
          local,
          itinerary,
          awaited};
}

Target Proxy::target_by_routes(std::string_view routes, const CorePeer& fallback, std::string_view call_id) {
  const auto first = sip::NameAddr::parse(*sip::Items(routes, ','));
  if (!first) return target_in_core({Itinerary::Kind::single, fallback}, nullptr, call_id);
  return target_in_core({Itinerary::Kind::by_uri, fallback}, &first->uri, call_id);
}

Target Proxy::target_in_dialog(std::string_view routes, const std::optional<sip::Uri>& contact,
                               const CorePeer& fallback, std::string_view call_id) {
  if (!routes.empty() || !contact) return target_by_routes(routes, fallback, call_id);
  return target_in_core({Itinerary::Kind::by_uri, fallback}, &*contact, call_id);
}
Target Proxy::next_target(const Itinerary& itinerary, const sip::Message& request) {
  const auto route = sip::NameAddr::parse(request.first_value(sip::HeaderId::route));
  const sip::Uri* const uri = !request.has(sip::HeaderId::route) ? &request.target : route ? &route->uri : nullptr;
  return target_in_core(itinerary, uri, request.call_id);
}

void Proxy::launch(ClientTransaction& client, const Target& target) {
  client.itinerary = target.itinerary;
  // An emergency request by the S-CSCF can still go to an E-CSCF directly.
  const bool may_bypass = client.relay.emergency.initial && client.itinerary.kind != Itinerary::Kind::emergency;
  client.itinerary.has_alternative |= may_bypass;
  if (target.is_located()) return clients_.start(client);
  const Duration patience = may_bypass ? context_.settings.core.failover_time : longest_lookup;
  // Even with nowhere to go it fails only from a timer, so that no caller is called back in the middle of its work.
  clients_.park(client, target.awaited != nullptr ? patience : Duration{0});
  if (target.awaited != nullptr) target.awaited->waiting.push_back(clients_.handle_of(client));
}

// Makes `request`, which we have rendered before, the message of `client`.
bool Proxy::readdress(ClientTransaction& client, const sip::Message& request, const Target& target) {
  client.peer = target.peer;
  sip::Splice splice(request);
  write_via(splice.replace(request.via.text), target.peer.flow.transport, target.sent_by, clients_.branch_of(client));
  sip::Writer text;
  // A reload may have shortened the list while the request waited.
  const std::vector<NextHop>& ecscfs = context_.settings.emergency.next_hops;
  if (target.itinerary.kind == Itinerary::Kind::emergency && target.itinerary.hop < ecscfs.size()) {
    set_route(splice, request, write_route(text, ecscfs[target.itinerary.hop]));
    text.clear();
  }
  render_request(text, splice, client.peer);
  return !text.overflowed() && context_.store(client.message, text.text());
}

bool Proxy::try_elsewhere(ClientTransaction& failed) {
  // TS 24.229 5.2.10.3: after the S-CSCF come the E-CSCFs, even one that shares its address.
  if (failed.relay.emergency.initial && failed.itinerary.kind != Itinerary::Kind::emergency)
    failed.itinerary = {Itinerary::Kind::emergency};
  if (failed.itinerary.kind == Itinerary::Kind::single || failed.cancellation != ClientTransaction::Cancellation::none)
    return false;
  const sip::Message request(failed.message.view());
  const Target target = next_target(failed.itinerary, request);
  // A name that has already kept this request waiting gets no second chance.
  const bool may_wait = target.awaited != nullptr && failed.state != TransactionState::locating;
  ClientTransaction* const client =
      target.is_located() || may_wait ? clients_.create(request.cseq, target.peer) : nullptr;
  if (client == nullptr) return false;
  if (!readdress(*client, request, target)) {
    clients_.destroy(*client);
    return false;
  }

  context_.count(failed.relay.procedure == Procedure::registration ? Counter::register_failovers
                                                                   : Counter::core_failovers);
  client->relay = std::exchange(failed.relay, {});
  client->server = std::exchange(failed.server, {});
  if (ServerTransaction* const server = server_of(*client)) server->client = clients_.handle_of(*client);
  launch(*client, target);
  return true;
}

void Proxy::on_resolved(const DnsQuestion& question, const DnsAnswer& answer) {
  for (const Handle<ClientTransaction> handle : locator_.cache().on_answer(question, answer)) {
    ClientTransaction* const client = clients_.find(handle);
    if (client == nullptr || client->state != TransactionState::locating) continue;
    const sip::Message request(client->message.view());
    const Target target = next_target(client->itinerary, request);
    if (readdress(*client, request, target)) {
      launch(*client, target);
    } else {
      clients_.park(*client, Duration{0});
    }
  }
}

}  // namespace pcscf::control
