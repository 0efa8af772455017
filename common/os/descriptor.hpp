// An open file or socket.
#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace pcscf {

/// Throws "`what`: the system's reason" from errno.
[[noreturn]] inline void throw_system_error(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

class Descriptor {
 public:
  Descriptor() = default;
  /// Takes the result of a system call, and is empty if it failed.
  explicit Descriptor(int number) : number_(number) {}
  /// Takes the result of a system call, and throws `failure` with the reason if it failed.
  Descriptor(int number, const std::string& failure) : number_(number) {
    if (number < 0) throw_system_error(failure);
  }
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

}  // namespace pcscf
