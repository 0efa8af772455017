#include "dataplane/shard/twin_traffic.hpp"

namespace pcscf::dataplane {

Refusal TwinTraffic::to_kernel(LinkIndex link, const EthernetHeader& header, ConstBytes payload, Kind kind) {
  if (std::exchange(period_, context_.now) != context_.now) written_ = {};
  const unsigned limit = max_frames_per_millisecond * (kind == Kind::core_tcp ? 4 : 1);
  if (++written_[link][static_cast<size_t>(kind)] > limit) return Counter::twin_rate_limited;
  if (!context_.network.links()[link].twin.write(header, payload)) return Counter::twin_write_failed;
  context_.count(Counter::twin_to_kernel);
  return {};
}

size_t TwinTraffic::from_kernel(LinkIndex link) {
  const Link& source = context_.network.links()[link];
  const Mempool& pool = context_.pools.frames();
  size_t count = 0;
  for (; count < burst_size; ++count) {
    Buffer buffer = pool.allocate(pool.data_size());
    // Without a buffer the frame is still read, or the twin would stay readable and the shard awake.
    std::array<uint8_t, EthernetHeader::untagged_size> discarded{};
    const Bytes room = buffer ? bytes_of(*buffer) : discarded;
    const size_t size = source.twin.read(room);
    if (size == 0) break;
    if (size >= room.size()) {
      context_.count(buffer ? Counter::port_bad_frame : Counter::port_no_buffer);
    } else if (buffer) {
      set_bytes(*buffer, room.first(size));
      context_.count(forward(source, std::move(buffer)));
    }
  }
  return count;
}

Refusal TwinTraffic::forward(const Link& link, Buffer buffer) {
  EthernetFrame frame;
  if (const Refusal refusal = parse_ethernet(bytes_of(*buffer), frame)) return refusal;
  if (frame.vlan != 0) return Counter::port_unknown_vlan;
  if (const Refusal refusal = context_.network.screen().check_outgoing(frame)) {
    IpPacket packet;
    const bool whole_segment = refusal == Counter::clear_from_protected_port &&
                               !parse_ip(frame.type, frame.payload, packet) && packet.protocol == Protocol::tcp &&
                               !packet.is_fragment();
    if (!whole_segment) return refusal;
    note_of(*buffer).flow = {.local = {packet.source}, .remote = {packet.destination}};
    set_bytes(*buffer, packet.payload);
    outbox_.hand_over(context_.owner_of(packet.destination), Errand::protect, std::move(buffer));
    return {};
  }
  frame.vlan = link.vlan;
  set_bytes(*buffer, frame.payload);
  write_ethernet(prepend(*buffer, frame.size()), frame);
  context_.count(Counter::twin_from_kernel);
  context_.show(Direction::out, *buffer);
  outbox_.transmit(link.port, std::move(buffer));
  return {};
}

}  // namespace pcscf::dataplane
