// Where a message ends in a stream. The control plane knows; the fast path asks.
#pragma once

#include <cstddef>
#include <string_view>

namespace pcscf {

struct Frame {
  /// The bytes at the front that make one message or keep-alive. 0 while more must be read.
  size_t size = 0;
  /// The stream cannot be followed past this: deliver it so that it can be refused, send the answer, and close.
  bool last = false;
};

/// A keep-alive or its answer (RFC 5626 3.5.1).
inline bool is_line_ends(std::string_view text) { return text.find_first_not_of("\r\n") == text.npos; }

}  // namespace pcscf
