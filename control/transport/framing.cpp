// Messages and keep-alives in a stream (RFC 3261 18.3, RFC 5626 3.5.1).
#include "control/pcscf.hpp"
#include "control/sip/message.hpp"

namespace pcscf::control {

Frame frame_message(std::string_view received) {
  constexpr std::string_view empty_line = "\r\n\r\n";
  if (received.starts_with(empty_line)) return {empty_line.size()};

  // One CRLF before a message belongs to it, as it may yet turn out to be half a keep-alive.
  const size_t found = received.substr(0, max_message_size).find(empty_line);
  if (found == sip::npos) return received.size() < max_message_size ? Frame{} : Frame{max_message_size, true};

  const size_t head_size = found + empty_line.size();
  const sip::MessageIndex head(received.substr(0, head_size));
  // If the headers were not all read, a Content-Length may be among the rest, and its body would pass for a message.
  if (!head.headers_are_sound()) return {head_size, true};
  if (!head.has(sip::HeaderId::content_length)) return {head_size};
  const auto body_size = sip::parse_number(head.value(sip::HeaderId::content_length));
  if (!body_size || head.repeats(sip::HeaderId::content_length) || head_size + *body_size > max_message_size) {
    return {head_size, true};
  }
  return received.size() < head_size + *body_size ? Frame{} : Frame{head_size + *body_size};
}

}  // namespace pcscf::control
