// As much of TCP (RFC 9293) as it takes to carry the kernel's segments in ESP.
#pragma once

#include <array>

#include "dataplane/wire/udp.hpp"

namespace pcscf::dataplane {

/// A view of a segment. After a change, `address` must be called to mend the checksum.
class TcpSegment {
 public:
  static constexpr size_t min_header_size = 20;
  static constexpr size_t max_header_size = 60;
  enum Flag : uint8_t { fin = 1, syn = 2, rst = 4, psh = 8, ack = 16 };
  using Header = std::array<uint8_t, max_header_size>;

  /// Empty if the header or the checksum is invalid.
  static std::optional<TcpSegment> parse(const IpAddress& source, const IpAddress& destination, Bytes bytes);
  /// A reset in `room`, which acknowledges `acknowledged` if that is given.
  static TcpSegment reset(Header& room, uint32_t sequence, std::optional<uint32_t> acknowledged = {});

  Bytes bytes() const { return bytes_; }
  PortPair ports() const { return ports_of(bytes_); }
  uint32_t sequence() const { return load32(&bytes_[4]); }
  uint32_t acknowledged() const { return load32(&bytes_[8]); }
  size_t header_size() const { return size_t{bytes_[12]} / 16 * 4; }
  size_t data_size() const { return bytes_.size() - header_size(); }
  bool has(Flag flag) const { return (bytes_[13] & flag) != 0; }
  bool opens() const { return has(syn) && !has(ack) && !has(rst); }
  /// The sequence number that follows this segment.
  uint32_t end() const {
    return sequence() + static_cast<uint32_t>(data_size()) + (has(syn) ? 1 : 0) + (has(fin) ? 1 : 0);
  }

  void clear(Flag flag) { bytes_[13] &= static_cast<uint8_t>(~flag); }
  /// Lowers the maximum segment size that a SYN announces.
  void clamp_mss(size_t mss);
  /// Sets the ports and the checksum.
  void address(const Endpoint& source, const Endpoint& destination);
  /// A copy in `room` without data or FIN.
  TcpSegment bare_copy(Header& room) const;

  /// Calls `emit(TcpSegment)` for parts of at most `room` bytes, which exceeds the header. Overwrites the segment.
  template <class Emit>
  void split(size_t room, Emit emit) {
    Header header{};
    const size_t size = header_size();
    copy_bytes(bytes_.first(size), header.data());
    const uint32_t first = sequence();
    for (size_t offset = 0;; offset += room - size) {
      TcpSegment part(bytes_.subspan(offset, std::min(room, bytes_.size() - offset)));
      copy_bytes(ConstBytes(header).first(size), part.bytes_.data());
      store32(&part.bytes_[4], first + offset);
      if (offset + room >= bytes_.size()) return emit(part);
      part.clear(fin);
      part.clear(psh);
      emit(part);
    }
  }

 private:
  explicit TcpSegment(Bytes bytes) : bytes_(bytes) {}

  Bytes bytes_;
};

}  // namespace pcscf::dataplane
