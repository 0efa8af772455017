#include "dataplane/shard/egress.hpp"

namespace pcscf::dataplane {
namespace {

constexpr size_t least_route_mtu = 576;

void fill_udp(Bytes datagram, const Flow& flow, std::string_view message) {
  copy_bytes(bytes_of(message), datagram.data() + udp_header_size);
  write_udp(datagram, flow.local, flow.remote);
}

}  // namespace

Egress::Egress(ShardContext& context, EspProcessor& esp, Outbox& outbox)
    : context_(context),
      esp_(esp),
      outbox_(outbox),
      neighbours_(context, outbox),
      path_mtus_(context.random),
      id_multiplier_(context.random.next() | 1) {
  for (uint16_t& id : ipv4_ids_) id = static_cast<uint16_t>(context.random.next());
}

Refusal Egress::send(const Flow& flow, std::string_view message) {
  const Screen& screen = context_.network.screen();
  if (message.size() > max_message_size) return Counter::udp_too_large;
  if (flow.transport != Transport::udp || !screen.has_address(flow.side, flow.local.address) ||
      flow.local.address.is_v4() != flow.remote.address.is_v4() || !is_host_address(flow.remote.address) ||
      flow.remote.port == Port::none) {
    return Counter::udp_bad_flow;
  }
  if (flow.sa_set) {
    return send_protected(flow, Protocol::udp, udp_header_size + message.size(),
                          [&](Bytes room) { fill_udp(room, flow, message); });
  }
  if (screen.is_protected(flow.local.port)) return Counter::clear_from_protected_port;
  return screen.is_own(flow.remote.address) ? loop_back(flow, message) : send_clear(flow, message);
}

Refusal Egress::send_clear(const Flow& flow, std::string_view message) {
  Buffer buffer = context_.pools.allocate(udp_header_size + message.size());
  if (!buffer) return Counter::port_no_buffer;
  fill_udp(bytes_of(*buffer), flow, message);
  return send_ip(flow, Protocol::udp, std::move(buffer));
}

Refusal Egress::send_segment(const Flow& flow, ConstBytes segment) {
  return send_protected(flow, Protocol::tcp, segment.size(), [&](Bytes room) { copy_bytes(segment, room.data()); });
}

template <class Fill>
Refusal Egress::send_protected(const Flow& flow, Protocol protocol, size_t size, Fill fill) {
  const SaSet* const set = esp_.table().find(flow.sa_set);
  if (set == nullptr) return Counter::esp_no_sa;
  IpHeader inner{flow.local.address, flow.remote.address, protocol};
  const size_t inner_size = set->mode == EspMode::udp_tunnel ? inner.size() : 0;
  Buffer buffer = context_.pools.allocate(esp_packet_size(set->layout, inner_size + size));
  if (!buffer) return Counter::port_no_buffer;
  const Bytes packet = bytes_of(*buffer);
  const Bytes payload = packet.subspan(esp_payload_offset(set->layout), inner_size + size);
  fill(payload.subspan(inner_size));
  if (inner_size != 0) {
    inner.id = next_ipv4_id(inner.destination);
    write_ip(payload.data(), inner, size);
    protocol = inner.source.is_v4() ? Protocol::ipv4 : Protocol::ipv6;
  }

  Note& note = note_of(*buffer);
  note.flow = flow;
  if (const Refusal refusal = esp_.begin_seal(note.job, packet, flow, protocol, payload.size())) return refusal;
  note.job.buffer = buffer.release();
  return {};
}

Refusal Egress::send_sealed(Buffer buffer) {
  const Note& note = note_of(*buffer);
  if (note.job.outcome != crypto::Outcome::done) return Counter::esp_engine_failed;
  if (note.job.nat_port == Port::none) return send_ip(note.flow, Protocol::esp, std::move(buffer));
  prepend(*buffer, udp_header_size);
  write_esp_udp(bytes_of(*buffer), {note.flow.local.address, nat_traversal_port},
                {note.flow.remote.address, note.job.nat_port});
  return send_ip(note.flow, Protocol::udp, std::move(buffer));
}

size_t Egress::segment_room(const SaSet& set) const {
  const Route* const route = (*routes_)[static_cast<size_t>(Side::access)].find(set.ue_address);
  const size_t ip_size = IpHeader{set.local_address}.size();
  const size_t room = mtu_towards(Side::access, set.ue_address, route) - ip_size;
  if (set.mode == EspMode::transport) return esp_payload_room(set.layout, room);
  return esp_payload_room(set.layout, room - udp_header_size) - ip_size;
}

size_t Egress::mtu_towards(Side side, const IpAddress& destination, const Route* route) const {
  size_t mtu = context_.network.mtu_of(side);
  if (route != nullptr && route->mtu != 0) mtu = std::clamp<size_t>(route->mtu, least_route_mtu, mtu);
  return side == Side::access ? path_mtus_.limit(destination, mtu, context_.now) : mtu;
}

void Egress::learn_path_mtu(const IpAddress& ue, uint16_t mtu) {
  if (path_mtus_.learn(ue, mtu, context_.now)) context_.count(Counter::ip_path_mtu_learnt);
}

// Only the core side may speak as the core: an answer to a UE that names our core address must not turn into that.
Refusal Egress::loop_back(const Flow& flow, std::string_view message) {
  if (flow.side != Side::core || !context_.network.screen().takes_sip(Side::core, flow.remote)) {
    return Counter::udp_bad_flow;
  }
  Buffer buffer = context_.pools.copy(bytes_of(message));
  if (!buffer) return Counter::port_no_buffer;
  note_of(*buffer).flow = {.side = Side::core, .local = flow.remote, .remote = flow.local};
  context_.count(Counter::udp_looped);
  outbox_.hand_over(context_.index, Errand::dispatch, std::move(buffer));
  return {};
}

Refusal Egress::send_ip(const Flow& flow, Protocol protocol, Buffer payload) {
  const IpAddress& destination = flow.remote.address;
  const Route* const route = (*routes_)[static_cast<size_t>(flow.side)].find(destination);
  if (route == nullptr) return Counter::route_none;
  context_.count(flow.sa_set ? Counter::esp_sent : Counter::udp_sent);
  const NextHop hop{context_.network.screen().link_of(flow.side), route->gateway.value_or(destination)};
  const size_t mtu = mtu_towards(flow.side, destination, route);

  IpHeader header{flow.local.address, destination, protocol};
  if (destination.is_v4()) header.id = next_ipv4_id(destination);
  if (header.size() + payload->data_len <= mtu) {
    send_packet(hop, header, std::move(payload));
    return {};
  }
  if (!destination.is_v4()) header.id = static_cast<uint32_t>(context_.random.next());
  Refusal refusal;
  for_each_fragment(header, bytes_of(*payload), mtu, [&](const IpHeader& fragment, ConstBytes part) {
    Buffer buffer = refusal ? nullptr : context_.pools.copy(part);
    if (!buffer) {
      refusal = Counter::port_no_buffer;
      return;
    }
    context_.count(Counter::ip_fragments_sent);
    send_packet(hop, fragment, std::move(buffer));
  });
  return refusal;
}

void Egress::send_packet(const NextHop& hop, const IpHeader& header, Buffer payload) {
  const size_t size = payload->data_len;
  write_ip(prepend(*payload, header.size()), header, size);
  neighbours_.send(hop, header.ether_type(), std::move(payload));
}

// RFC 7739 5.3: counters with random starts, picked by a secret hash. An identifier is not reused soon, and those sent
// to one host say little about another's.
uint32_t Egress::next_ipv4_id(const IpAddress& destination) {
  return ++ipv4_ids_[static_cast<uint32_t>(number_of(destination)) * id_multiplier_ >> 56];
}

void Egress::adopt(const Tables& tables) {
  routes_ = tables.routes;
  neighbours_.adopt(tables.neighbours);
}

}  // namespace pcscf::dataplane
