#include "tools/sim/tcp/segment.hpp"

#include "dataplane/wire/checksum.hpp"
#include "dataplane/wire/ip.hpp"

namespace pcscf::sim {

using dataplane::load16;
using dataplane::load32;
using dataplane::store16;
using dataplane::store32;

namespace {

constexpr size_t plain_header_size = 20;
enum Option : uint8_t { end_of_options = 0, no_operation = 1, maximum_segment_size = 2 };

uint16_t sum_of(dataplane::ConstBytes bytes, const Flow& flow) {
  return dataplane::ones_sum(bytes, dataplane::pseudo_header_sum(flow.local.address, flow.remote.address,
                                                                 dataplane::Protocol::tcp, bytes.size()));
}

uint16_t mss_in(dataplane::ConstBytes options) {
  while (options.size() >= 2 && options[0] != end_of_options) {
    const size_t size = options[0] == no_operation ? 1 : options[1];
    if (size == 0 || size > options.size()) break;
    if (options[0] == maximum_segment_size && size == 4) return load16(&options[2]);
    options = options.subspan(size);
  }
  return 0;
}

}  // namespace

void write_segment(dataplane::Bytes out, const Flow& flow, const Segment& segment) {
  const size_t header_size = segment.wire_size() - segment.data.size();
  store16(&out[0], number(flow.local.port));
  store16(&out[2], number(flow.remote.port));
  store32(&out[4], segment.sequence);
  store32(&out[8], segment.acknowledged);
  store16(&out[12], header_size / 4 << 12 | segment.flags);
  store16(&out[14], segment.window);
  store32(&out[16], 0);
  if (segment.mss != 0) store32(&out[20], uint32_t{maximum_segment_size} << 24 | 4U << 16 | segment.mss);
  dataplane::copy_bytes(dataplane::bytes_of(segment.data), out.data() + header_size);
  store16(&out[16], sum_of(out, flow) ^ 0xffffU);
}

std::optional<Segment> read_segment(dataplane::ConstBytes bytes, Flow& arrival) {
  if (bytes.size() < plain_header_size) return std::nullopt;
  const size_t header_size = size_t{bytes[12]} / 16 * 4;
  if (header_size < plain_header_size || header_size > bytes.size() || sum_of(bytes, arrival) != 0xffff) {
    return std::nullopt;
  }
  arrival.transport = Transport::tcp;
  arrival.remote.port = Port{load16(&bytes[0])};
  arrival.local.port = Port{load16(&bytes[2])};
  return Segment{load32(&bytes[4]),
                 load32(&bytes[8]),
                 bytes[13],
                 load16(&bytes[14]),
                 mss_in(bytes.first(header_size).subspan(plain_header_size)),
                 dataplane::text_of(bytes.subspan(header_size))};
}

}  // namespace pcscf::sim
