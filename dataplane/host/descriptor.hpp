// The fast path's descriptors, and errors from system calls that say when privileges are lacking.
#pragma once

#include <sys/eventfd.h>

#include <cerrno>
#include <string>
#include <system_error>

#include "common/os/descriptor.hpp"

namespace pcscf::dataplane {

[[noreturn]] inline void throw_system_error(const std::string& what, int error = errno) {
  const char* const hint = error == EPERM || error == EACCES ? " (run as root, or within `unshare -rn`)" : "";
  throw std::system_error(error, std::generic_category(), what + hint);
}

/// Takes the result of the call that opens `what`, and throws if that failed.
inline Descriptor opened(int result, const char* what) {
  if (const int error = errno; result < 0) throw_system_error(std::string("cannot open ") + what, error);
  return Descriptor(result);
}

/// A descriptor that one thread makes readable to wake another.
class Doorbell {
 public:
  void ring() const { eventfd_write(event_.get(), 1); }
  void silence() const {
    eventfd_t rings = 0;
    eventfd_read(event_.get(), &rings);
  }
  int descriptor() const { return event_.get(); }

 private:
  Descriptor event_ = opened(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "an eventfd");
};

}  // namespace pcscf::dataplane
