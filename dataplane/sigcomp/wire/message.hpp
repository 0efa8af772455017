// The SigComp header (RFC 3320 7) and the NACK (RFC 4077 3.1).
#pragma once

#include <optional>

#include "dataplane/sigcomp/wire/bytes.hpp"
#include "dataplane/sigcomp/wire/reason.hpp"
#include "dataplane/sigcomp/wire/sha1.hpp"

namespace pcscf::sigcomp {

/// Tells SigComp from SIP by the first byte of a datagram or a connection (RFC 5049 5).
inline bool is_sigcomp(Bytes bytes) { return !bytes.empty() && bytes[0] >= 0xf8; }

/// The size of the feedback item that begins with `first`.
inline size_t feedback_item_size(uint8_t first) { return first < 0x80 ? 1 : 1 + (first & 0x7f); }

/// A message names either a state or bytecode to start from. One with neither is a NACK.
struct Message {
  Bytes returned_feedback;  ///< The whole item, or empty.
  Bytes state_id;
  Bytes bytecode;
  uint16_t bytecode_address = 0;
  Bytes input;
  size_t header_size = 0;

  bool is_nack() const { return state_id.empty() && bytecode.empty(); }
};

Reason parse_message(Bytes bytes, Message& message);

/// Appends everything before the input.
void append_header(Buffer& out, const Message& message);

struct Nack {
  Reason reason = Reason::none;
  uint8_t opcode = 0;
  uint16_t address = 0;  ///< Of the failed instruction.
  Digest message_hash{};
  Bytes details;
};

/// Nothing for a NACK that is cut short or of an unknown version.
std::optional<Nack> parse_nack(const Message& message);
void append_nack(Buffer& out, const Nack& nack);

}  // namespace pcscf::sigcomp
