#include "dataplane/sigcomp/wire/message.hpp"

#include <algorithm>

namespace pcscf::sigcomp {
namespace {

constexpr uint8_t prefix_bits = 0xf8;
constexpr uint8_t has_feedback_bit = 4;
// A NACK's version, 1, stands in the field for the bytecode's address, and so reads as this.
constexpr uint16_t nack_version_1 = 128;
constexpr size_t nack_fixed_size = 24;

}  // namespace

Reason parse_message(Bytes bytes, Message& message) {
  if (bytes.empty()) return Reason::message_too_short;
  if (!is_sigcomp(bytes)) return Reason::framing_error;
  Bytes rest = bytes.subspan(1);
  const auto take = [&](Bytes& field, size_t size) {
    if (rest.size() < size) return false;
    field = rest.first(size);
    rest = rest.subspan(size);
    return true;
  };

  if ((bytes[0] & has_feedback_bit) != 0) {
    if (rest.empty() || !take(message.returned_feedback, feedback_item_size(rest[0]))) return Reason::message_too_short;
  }
  if (const size_t id_size_code = bytes[0] & 3; id_size_code != 0) {
    if (!take(message.state_id, 3 + 3 * id_size_code)) return Reason::message_too_short;
  } else {
    Bytes field;
    if (!take(field, 2)) return Reason::message_too_short;
    const size_t size = load_word(field.data()) >> 4;
    const unsigned destination = field[1] & 15;
    if (size != 0 && destination == 0) return Reason::invalid_code_location;
    if (!take(message.bytecode, size)) return Reason::message_too_short;
    message.bytecode_address = static_cast<uint16_t>((destination + 1) * 64);
  }
  message.input = rest;
  message.header_size = bytes.size() - rest.size();
  return Reason::none;
}

void append_header(Buffer& out, const Message& message) {
  const size_t id_size_code = message.state_id.empty() ? 0 : message.state_id.size() / 3 - 1;
  append_byte(out, prefix_bits | (message.returned_feedback.empty() ? 0 : has_feedback_bit) | id_size_code);
  append(out, message.returned_feedback);
  if (id_size_code != 0) return append(out, message.state_id);
  append_word(out, message.bytecode.size() << 4 | (message.bytecode_address / 64 - 1));
  append(out, message.bytecode);
}

std::optional<Nack> parse_nack(const Message& message) {
  const Bytes body = message.input;
  if (message.bytecode_address != nack_version_1 || body.size() < nack_fixed_size) return std::nullopt;
  Nack nack{static_cast<Reason>(body[0]), body[1], load_word(&body[2]), {}, body.subspan(nack_fixed_size)};
  std::copy_n(&body[4], nack.message_hash.size(), nack.message_hash.begin());
  return nack;
}

void append_nack(Buffer& out, const Nack& nack) {
  append_header(out, {.bytecode_address = nack_version_1});
  append_byte(out, static_cast<uint8_t>(nack.reason));
  append_byte(out, nack.opcode);
  append_word(out, nack.address);
  append(out, nack.message_hash);
  append(out, nack.details);
}

}  // namespace pcscf::sigcomp
