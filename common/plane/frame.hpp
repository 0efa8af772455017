// Where a message ends in a stream. The control plane knows; the fast path asks.
#pragma once

#include <cstddef>

namespace pcscf {

struct Frame {
  /// The bytes at the front that make one message or keep-alive. 0 while more must be read.
  size_t size = 0;
  /// The stream cannot be followed past this: deliver it so that it can be refused, send the answer, and close.
  bool last = false;
};

}  // namespace pcscf
