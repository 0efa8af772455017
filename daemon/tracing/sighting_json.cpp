#include "daemon/tracing/sighting_json.hpp"

#include <nlohmann/json.hpp>

#include "control/sip/message.hpp"

namespace pcscf::daemon {

std::string in_hexadecimal(std::span<const uint8_t> bytes) {
  std::string text(2 * bytes.size(), '0');
  for (size_t i = 0; i < bytes.size(); ++i) {
    text[2 * i] = "0123456789abcdef"[bytes[i] >> 4];
    text[2 * i + 1] = "0123456789abcdef"[bytes[i] & 15];
  }
  return text;
}

Json as_json(const Sighting& sighting, Detail detail) {
  const std::string_view bytes = sighting.bytes;
  Json part{{"kind", sighting.is_frame ? "frame" : "message"},
            {"time_us", sighting.time.count()},
            {"direction", sighting.direction == Direction::in ? "in" : "out"},
            {"size", sighting.whole_size}};
  if (detail == Detail::bytes)
    part["data"] = in_hexadecimal({reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size()});
  if (sighting.is_frame) return part;

  const Flow& flow = sighting.flow;
  part["side"] = flow.side == Side::access ? "access" : "core";
  part["transport"] = flow.transport == Transport::udp ? "UDP" : flow.transport == Transport::tcp ? "TCP" : "TLS";
  part["source"] = sighting.source().address.to_string();
  part["source_port"] = number(sighting.source().port);
  part["destination"] = sighting.destination().address.to_string();
  part["destination_port"] = number(sighting.destination().port);
  part["esp"] = static_cast<bool>(flow.sa_set);
  part["sigcomp"] = flow.coding == Coding::sigcomp;
  if (detail == Detail::bytes) return part;

  constexpr size_t longest_field = 200;
  const sip::MessageIndex message(bytes);
  part["title"] = (message.is_request() ? message.method_name() : message.status_and_reason()).substr(0, longest_field);
  part["cseq"] = message.value(sip::HeaderId::cseq).substr(0, longest_field);
  part["call_id"] = message.value(sip::HeaderId::call_id).substr(0, longest_field);
  part["malformed"] = static_cast<bool>(sip::Message(bytes).fault());
  if (detail == Detail::text) part["message"] = bytes;
  return part;
}

}  // namespace pcscf::daemon
