// An open file or socket.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace pcscf::daemon {

/// Throws "`what`: the system's reason" from errno.
[[noreturn]] inline void throw_system_error(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

class Descriptor {
 public:
  /// Takes the result of a system call, and throws `failure` with the reason if it failed.
  Descriptor(int number, const std::string& failure) : number_(number) {
    if (number < 0) throw_system_error(failure);
  }
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }

 private:
  int number_;
};

}  // namespace pcscf::daemon
