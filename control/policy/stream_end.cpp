#include "control/policy/stream_end.hpp"

#include <algorithm>

#include "control/policy/plain_text.hpp"
#include "control/sip/syntax.hpp"

namespace pcscf::policy {
namespace {

constexpr size_t max_codec_line = 512;
constexpr size_t max_codec_data = 2048;

bool has_line(const sdp::Section& section, std::string_view wanted) {
  for (std::string_view rest = section.lines; !rest.empty();) {
    if (sip::same_word(sip::trim(sdp::take_line(rest)), wanted)) return true;
  }
  return false;
}

// From "IN IP4 192.0.2.1".
std::optional<IpAddress> connection_address(std::string_view value) {
  sdp::take_word(value);
  sdp::take_word(value);
  return IpAddress::parse(sdp::take_word(value));
}

bool is_unspecified(const IpAddress& address) {
  return std::ranges::all_of(address.bytes(), [](uint8_t byte) { return byte == 0; });
}

// False if the section names no direction.
bool read_direction(const sdp::Section& section, StreamEnd& end) {
  const bool inactive = has_line(section, "a=inactive");
  end.sends = !inactive && !has_line(section, "a=recvonly");
  end.receives = !inactive && !has_line(section, "a=sendonly");
  return !end.sends || !end.receives || has_line(section, "a=sendrecv");
}

// A list, and not all attributes, because some hold keys or addresses.
bool describes_codec(std::string_view line) {
  return std::ranges::any_of(std::array<std::string_view, 7>{"a=rtpmap:", "a=fmtp:", "a=ptime:", "a=maxptime:",
                                                             "a=framerate:", "a=imageattr:", "a=bw-info:"},
                             [line](std::string_view prefix) { return line.starts_with(prefix); });
}

}  // namespace

StreamEnd::StreamEnd(const sdp::Description& description, size_t index)
    : media(description.media()[index]), port(media.port), kbps(media.kbps) {
  const sdp::Section& session = description.session();
  if (!read_direction(media, *this)) read_direction(session, *this);
  const auto own_connection = media.find("c=");
  address = connection_address(own_connection ? *own_connection : session.find("c=").value_or(""));
  // RFC 3264 8.4: the old way to hold.
  if (address && is_unspecified(*address)) {
    address.reset();
    receives = false;
  }
  if (kbps == 0 && std::ranges::count_if(description.media(), carries_ip) == 1) kbps = session.kbps;
  // RFC 4145 4: an end that may connect does so from any port.
  if (is_tcp() && (has_line(media, "a=setup:active") || has_line(media, "a=setup:actpass"))) port = 0;

  multiplexes = has_line(media, "a=rtcp-mux");
  std::string_view rtcp = media.find("a=rtcp:").value_or("");
  const uint32_t next_port = sip::parse_number(sdp::take_word(rtcp)).value_or(media.port + 1U);
  rtcp_port = next_port <= UINT16_MAX ? static_cast<uint16_t>(next_port) : uint16_t{0};
  rtcp_address = connection_address(rtcp);
  if (!rtcp_address || is_unspecified(*rtcp_address)) rtcp_address = address;
}

std::optional<uint32_t> StreamEnd::number_after(std::string_view prefix) const {
  return sip::parse_number(sip::trim(media.find(prefix).value_or("")));
}

std::string StreamEnd::codec_data(bool from_ue, bool is_offer) const {
  std::string media_line = "m=";
  media_line.append(media.type).append(" ").append(std::to_string(media.port)).append(" ").append(media.protocol);
  if (!media.formats.empty()) media_line.append(" ").append(media.formats);
  if (!is_plain_text(media_line, max_codec_line)) return {};

  std::string text = from_ue ? "uplink\n" : "downlink\n";
  text.append(is_offer ? "offer\n" : "answer\n").append(media_line).append("\n");
  for (std::string_view rest = media.lines; !rest.empty();) {
    const std::string_view line = sdp::take_line(rest);
    if (describes_codec(line) && is_plain_text(line, max_codec_line) && text.size() + line.size() < max_codec_data)
      text.append(line).append("\n");
  }
  return text;
}

}  // namespace pcscf::policy
