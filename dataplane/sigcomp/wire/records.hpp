// Record marking on streams (RFC 3320 4.2.2).
#pragma once

#include "dataplane/sigcomp/wire/bytes.hpp"

namespace pcscf::sigcomp {

/// The most that one message takes of a stream, with its escapes and delimiter.
inline constexpr size_t max_record_size = 65536;

/// How far the search for a delimiter has come, so that a record that arrives byte by byte is read only once.
struct StreamCursor {
  uint32_t scanned = 0;
};

struct Record {
  enum class Status : uint8_t { complete, incomplete, reserved_escape, too_large };

  Status status = Status::incomplete;
  Bytes escaped;        ///< Without the delimiter.
  size_t consumed = 0;  ///< Bytes to drop from the front of the stream. Empty records count, whatever the status.
};

/// Finds the first record that is not empty. `stream` begins with the first byte not yet consumed.
Record find_record(Bytes stream, StreamCursor& cursor);

/// `escaped` comes from find_record.
void append_unescaped(Buffer& out, Bytes escaped);

/// Appends `message`, escaped, and the delimiter.
void append_record(Buffer& out, Bytes message);

}  // namespace pcscf::sigcomp
