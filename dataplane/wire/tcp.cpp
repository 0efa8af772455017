#include "dataplane/wire/tcp.hpp"

#include "dataplane/wire/checksum.hpp"

namespace pcscf::dataplane {

std::optional<TcpSegment> TcpSegment::parse(const IpAddress& source, const IpAddress& destination, Bytes bytes) {
  if (bytes.size() < min_header_size) return std::nullopt;
  const TcpSegment segment(bytes);
  if (segment.header_size() < min_header_size || segment.header_size() > bytes.size()) return std::nullopt;
  if (ones_sum(bytes, pseudo_header_sum(source, destination, Protocol::tcp, bytes.size())) != 0xffff)
    return std::nullopt;
  return segment;
}

TcpSegment TcpSegment::reset(Header& room, uint32_t sequence, std::optional<uint32_t> acknowledged) {
  room = {};
  store32(&room[4], sequence);
  store32(&room[8], acknowledged.value_or(0));
  room[12] = min_header_size / 4 * 16;
  room[13] = acknowledged ? rst | ack : int{rst};
  return TcpSegment(Bytes(room).first(min_header_size));
}

void TcpSegment::clamp_mss(size_t mss) {
  constexpr uint8_t end_of_options = 0;
  constexpr uint8_t no_operation = 1;
  constexpr uint8_t maximum_segment_size = 2;
  Bytes options = bytes_.first(header_size()).subspan(min_header_size);
  while (options.size() >= 2 && options[0] != end_of_options) {
    const size_t size = options[0] == no_operation ? 1 : options[1];
    if (size == 0 || size > options.size()) return;
    if (options[0] == maximum_segment_size && size == 4 && load16(&options[2]) > mss) store16(&options[2], mss);
    options = options.subspan(size);
  }
}

void TcpSegment::address(const Endpoint& source, const Endpoint& destination) {
  store16(&bytes_[0], number(source.port));
  store16(&bytes_[2], number(destination.port));
  store16(&bytes_[16], pseudo_header_sum(source.address, destination.address, Protocol::tcp, bytes_.size()));
  store16(&bytes_[16], ones_sum(bytes_) ^ 0xffffU);
}

TcpSegment TcpSegment::bare_copy(Header& room) const {
  copy_bytes(bytes_.first(header_size()), room.data());
  TcpSegment copy(Bytes(room).first(header_size()));
  copy.clear(fin);
  return copy;
}

}  // namespace pcscf::dataplane
