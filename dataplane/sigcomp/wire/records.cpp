#include "dataplane/sigcomp/wire/records.hpp"

#include <algorithm>

namespace pcscf::sigcomp {
namespace {

constexpr uint8_t escape = 0xff;
constexpr size_t max_quoted = 0x7f;

/// The size of `bytes` if there is none.
size_t find_escape(Bytes bytes, size_t from) {
  return std::min(text_of(bytes).find(static_cast<char>(escape), from), bytes.size());
}

}  // namespace

Record find_record(Bytes stream, StreamCursor& cursor) {
  using enum Record::Status;
  size_t start = 0;
  // Lies beyond the stream's end while quoted bytes are awaited.
  size_t at = cursor.scanned;
  cursor = {};
  while (at < stream.size()) {
    at = find_escape(stream, at);
    if (at + 2 > stream.size() || at + 2 - start > max_record_size) break;
    const uint8_t code = stream[at + 1];
    if (code <= max_quoted) {
      at += 2 + code;
    } else if (code != escape) {
      return {reserved_escape, {}, start};
    } else if (at == start) {
      start = at += 2;
    } else {
      return {complete, stream.subspan(start, at - start), at + 2};
    }
  }
  if (at + 2 - start > max_record_size) return {too_large, {}, start};
  cursor.scanned = static_cast<uint32_t>(at - start);
  return {incomplete, {}, start};
}

void append_unescaped(Buffer& out, Bytes escaped) {
  for (size_t at = find_escape(escaped, 0); at < escaped.size(); at = find_escape(escaped, 0)) {
    const size_t quoted = escaped[at + 1];
    append(out, escaped.first(at + 1));
    append(out, escaped.subspan(at + 2, quoted));
    escaped = escaped.subspan(at + 2 + quoted);
  }
  append(out, escaped);
}

void append_record(Buffer& out, Bytes message) {
  for (size_t at = find_escape(message, 0); at < message.size(); at = find_escape(message, 0)) {
    const size_t quoted = text_of(message).substr(at, 1 + max_quoted).rfind(static_cast<char>(escape));
    append(out, message.first(at + 1));
    append_byte(out, quoted);
    append(out, message.subspan(at + 1, quoted));
    message = message.subspan(at + 1 + quoted);
  }
  append(out, message);
  append_byte(out, escape);
  append_byte(out, escape);
}

}  // namespace pcscf::sigcomp
