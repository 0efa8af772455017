// Ownership of a file descriptor, and errors from system calls.
#pragma once

#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace pcscf::dataplane {

[[noreturn]] inline void throw_system_error(const std::string& what, int error = errno) {
  const char* const hint = error == EPERM || error == EACCES ? " (run as root, or within `unshare -rn`)" : "";
  throw std::system_error(error, std::generic_category(), what + hint);
}

class Descriptor {
 public:
  Descriptor() = default;
  /// Takes the result of the call that opens it, and throws if that failed.
  Descriptor(int opened, const char* what) : number_(opened) {
    if (const int error = errno; opened < 0) throw_system_error(std::string("cannot open ") + what, error);
  }
  /// Takes the result of the call that opens it, and is empty if that failed.
  explicit Descriptor(int opened) : number_(opened) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }
  explicit operator bool() const { return number_ >= 0; }

 private:
  int number_ = -1;
};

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
  Descriptor event_{eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "an eventfd"};
};

}  // namespace pcscf::dataplane
