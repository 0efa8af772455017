#include "dataplane/stream/segment_relay.hpp"

namespace pcscf::dataplane {
namespace {

Flow sealing_flow(const Connection& connection) {
  Flow flow = connection.flow;
  flow.sa_set = connection.protection.set;
  return flow;
}

}  // namespace

Refusal SegmentRelay::to_kernel(Connection& connection, TcpSegment segment) {
  Protection& protection = connection.protection;
  protection.forgotten = segment.has(TcpSegment::rst);
  if (segment.has(TcpSegment::syn)) segment.clamp_mss(room_of(connection) - TcpSegment::min_header_size);
  // A FIN in answer to ours would leave the kernel in TIME_WAIT. It is answered by the reset that ends the connection.
  if (connection.finished && segment.has(TcpSegment::fin)) {
    connection.peer_finished = true;
    segment.clear(TcpSegment::fin);
  }
  if (connection.phase != Connection::Phase::accepting) return write_to_twin(connection, segment);

  // No data enters a socket before that is ours and tied to this set. So whatever an earlier holder of the alias left
  // in an accept queue is empty, and cannot speak for this one.
  TcpSegment::Header room;
  if (const Refusal refusal = write_to_twin(connection, segment.bare_copy(room))) return refusal;
  if (segment.has(TcpSegment::syn) || (segment.data_size() == 0 && !segment.has(TcpSegment::fin))) return {};
  if (protection.early.size() == max_early_segments) return Counter::tcp_early_data_dropped;
  protection.early.emplace_back(segment.bytes().begin(), segment.bytes().end());
  return {};
}

void SegmentRelay::release_early(Connection& connection) {
  for (std::vector<uint8_t>& bytes : std::exchange(connection.protection.early, {})) {
    const auto segment = TcpSegment::parse(connection.flow.remote.address, connection.flow.local.address, bytes);
    context_.count(segment ? write_to_twin(connection, *segment) : Counter::tcp_malformed);
  }
}

Refusal SegmentRelay::to_ue(Connection& connection, TcpSegment segment) {
  std::optional<uint32_t>& sent_until = connection.protection.sent_until;
  // Segments keep their order on the way here, so any before the SYN are left from an earlier holder of the alias.
  if (!sent_until && !segment.has(TcpSegment::syn)) return Counter::tcp_no_sa;
  if (!sent_until || (!segment.has(TcpSegment::rst) && static_cast<int32_t>(segment.end() - *sent_until) > 0)) {
    sent_until = segment.end();
  }
  const size_t room = room_of(connection);
  if (segment.has(TcpSegment::syn)) segment.clamp_mss(room - TcpSegment::min_header_size);
  if (segment.bytes().size() > room) context_.count(Counter::tcp_segments_split);
  const Flow flow = sealing_flow(connection);
  segment.split(room, [&](TcpSegment part) { send(flow, part); });
  return {};
}

void SegmentRelay::refuse(const Flow& flow, const TcpSegment& segment) {
  if (segment.has(TcpSegment::rst)) return;
  TcpSegment::Header room;
  send(flow, segment.has(TcpSegment::ack) ? TcpSegment::reset(room, segment.acknowledged())
                                          : TcpSegment::reset(room, 0, segment.end()));
}

void SegmentRelay::probe(const Flow& flow) {
  TcpSegment::Header room;
  TcpSegment segment = TcpSegment::reset(room, static_cast<uint32_t>(context_.random.next()), 0);
  segment.clear(TcpSegment::rst);
  send(flow, segment);
}

// The kernel's own reset would come too late: by then the connection is gone, and perhaps its SA.
void SegmentRelay::reset(Connection& connection) {
  const Protection& protection = connection.protection;
  TcpSegment::Header room;
  if (connection.phase == Connection::Phase::accepting) {
    context_.count(write_to_twin(connection, TcpSegment::reset(room, *protection.ue_first + 1)));
  }
  connection.socket.vanish();
  if (protection.sent_until && !protection.forgotten)
    send(sealing_flow(connection), TcpSegment::reset(room, *protection.sent_until));
}

Refusal SegmentRelay::write_to_twin(const Connection& connection, TcpSegment segment) {
  const Flow& flow = connection.flow;
  segment.address({flow.remote.address, connection.protection.alias}, flow.local);
  const IpHeader header{flow.remote.address, flow.local.address, Protocol::tcp};
  std::array<uint8_t, IpHeader::max_size> ip{};
  write_ip(ip.data(), header, segment.bytes().size());
  const Link& link = context_.network.link_of(Side::access);
  const MacAddress& mac = context_.network.ports()[link.port].port.mac();
  if (!link.twin.write({mac, mac, 0, header.ether_type()}, ConstBytes(ip).first(header.size()), segment.bytes())) {
    return Counter::twin_write_failed;
  }
  context_.count(Counter::twin_to_kernel);
  return {};
}

void SegmentRelay::send(const Flow& flow, TcpSegment segment) {
  segment.address(flow.local, flow.remote);
  context_.count(egress_.send_segment(flow, segment.bytes()));
}

}  // namespace pcscf::dataplane
