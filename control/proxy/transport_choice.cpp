// Which transport a request takes, and what happens when a connection fails (RFC 3261 18.1.1 and 18.2.2).
#include "control/compression/negotiation.hpp"
#include "control/proxy/proxy.hpp"
#include "control/proxy/via.hpp"
#include "control/routing/topology.hpp"

namespace pcscf::control {
namespace {

constexpr std::chrono::seconds core_tcp_pause{30};
constexpr std::chrono::minutes ue_tcp_pause{5};
// A UE that resets our SYN costs one round trip, and is asked again next time. One that takes longer is ignoring it.
constexpr std::chrono::seconds slow_refusal{1};

}  // namespace

Target Proxy::target_at(const Ue& ue, const sip::Uri& contact) const {
  Peer peer{ues_.flow_towards(ue), ues_.handle_of(ue), &ue.timers(context_.settings)};
  peer.coding = coding_of_request(context_.settings, ue, contact.params);
  peer.either_transport = static_cast<bool>(peer.flow.sa_set);
  if (peer.either_transport && named_transport(contact) == Transport::tcp && !avoids_tcp(peer)) {
    peer.flow.transport = Transport::tcp;
  }
  return {peer, access_endpoint_for(context_.settings, peer.flow)};
}

bool Proxy::avoids_tcp(const Peer& peer) const {
  if (const Ue* const ue = ues_.find(peer.follows)) return context_.now < ue->ignores_tcp_until;
  const TcpRefusal& refusal = tcp_refusals_[refusal_slot(peer.flow.remote)];
  return refusal.peer == peer.flow.remote && context_.now < refusal.until;
}

void Proxy::render_request(sip::Writer& out, sip::Splice& splice, Peer& peer) {
  splice.render(out);
  const uint32_t limit = context_.settings.transport.udp_limit_bytes;
  const bool too_large = limit != 0 && out.size() > limit && !out.overflowed();
  if (!too_large || !peer.either_transport || peer.is_reliable() || avoids_tcp(peer)) return;

  context_.count(Counter::sip_sent_by_tcp_for_size);
  peer.flow.transport = Transport::tcp;
  sip::Writer for_udp;
  for_udp << out.text();
  out.clear();
  rewrite_transport(out, sip::Message(for_udp.text()), Transport::tcp);
}

void Proxy::on_undelivered(const Flow& flow, std::string_view text) {
  const sip::Message message(text);
  if (message.fault()) return context_.count(Counter::sip_undeliverable);
  if (message.is_request()) return resend_request(flow, message);
  resend_response(flow, message);
}

void Proxy::on_stream_closed(const Flow& connection) {
  while (const ClientTransaction* const client = clients_.take_at_risk(connection)) {
    // Copies, because resending replaces both.
    const Flow flow = client->peer.flow;
    sip::Writer request;
    resend_request(flow, sip::Message((request << client->message.view()).text()));
  }
}

void Proxy::resend_request(const Flow& flow, const sip::Message& request) {
  sip::Writer for_udp;
  rewrite_transport(for_udp, request, Transport::udp);
  if (request.method() == sip::Method::ack) {
    // It has no transaction to say whether UDP is allowed, and no sender to tell. A UE's association has one transport.
    if (flow.side == Side::access && !flow.sa_set) return context_.count(Counter::sip_undeliverable);
    context_.count(Counter::sip_fell_back_to_udp);
    return context_.output.send({flow.side, Transport::udp, flow.local, flow.remote, flow.sa_set}, for_udp.text());
  }

  ClientTransaction* const client = clients_.match(request);
  if (client == nullptr || client->state != TransactionState::trying) return context_.count(Counter::sip_undeliverable);
  Peer& peer = client->peer;
  if (!peer.either_transport || !context_.store(client->message, for_udp.text())) {
    context_.count(Counter::sip_undeliverable);
    return clients_.give_up(*client, Silence::unreachable);
  }

  const Time sent = client->schedule.deadline - peer.timers->transaction_timeout();
  if (flow.side == Side::core) {
    tcp_refusals_[refusal_slot(flow.remote)] = {flow.remote, context_.now + core_tcp_pause};
  } else if (Ue* const ue = ues_.find(peer.follows); ue != nullptr && context_.now - sent >= slow_refusal) {
    ue->ignores_tcp_until = context_.now + ue_tcp_pause;
  }
  context_.count(Counter::sip_fell_back_to_udp);
  peer.flow.transport = Transport::udp;
  clients_.start(*client);
}

// A UE's SAs outlive its connection, and lead to its server port. A core peer is called back where its Via says,
// and a UE without IPsec at its Contact's port.
void Proxy::resend_response(const Flow& flow, const sip::Message& response) {
  if (const SaSet* const set = ues_.sets().find(flow.sa_set)) {
    // The connection may have outlived a NACK. It is then the surer way, as nobody repeats the datagram.
    if (flow.coding == Coding::sigcomp && flow.stream != StreamId::none) {
      context_.output.send({flow.side, flow.transport, flow.local, flow.remote, flow.sa_set, flow.stream},
                           response.text());
    }
    context_.count(Counter::sip_fell_back_to_udp);
    return context_.output.send(ues_.sets().flow_towards_ue(*set), response.text());
  }
  if (flow.stream == StreamId::none) return context_.count(Counter::sip_undeliverable);
  if (flow.side == Side::access) {
    const Ue* const ue = flow.sa_set ? nullptr : ues_.find_associated(flow);
    // One that still has its connection has only let it fill up.
    if (ue == nullptr || ue->association->flow.stream != StreamId::none)
      return context_.count(Counter::sip_undeliverable);
    return context_.output.send(ues_.flow_towards(*ue), response.text());
  }
  context_.output.send(
      {Side::core, flow.transport, flow.local, {flow.remote.address, response.via.sent_by.port_or_default()}},
      response.text());
}

}  // namespace pcscf::control
