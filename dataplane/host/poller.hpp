// Which of many sockets are ready.
#pragma once

#include <sys/epoll.h>

#include <array>
#include <span>

#include "dataplane/host/descriptor.hpp"

namespace pcscf::dataplane {

/// Level-triggered. A descriptor leaves when it is closed.
class Poller {
 public:
  static constexpr size_t batch_size = 64;

  bool add(int socket, uint32_t events, uint64_t tag) const { return control(EPOLL_CTL_ADD, socket, events, tag); }
  void change(int socket, uint32_t events, uint64_t tag) const { control(EPOLL_CTL_MOD, socket, events, tag); }

  /// Does not wait. Valid until the next call.
  std::span<const epoll_event> ready() {
    const int count = epoll_wait(epoll_.get(), events_.data(), batch_size, 0);
    return std::span(events_).first(count > 0 ? static_cast<size_t>(count) : 0);
  }
  /// Readable while any socket is ready.
  int descriptor() const { return epoll_.get(); }

 private:
  bool control(int operation, int socket, uint32_t events, uint64_t tag) const {
    epoll_event event{events, {.u64 = tag}};
    return epoll_ctl(epoll_.get(), operation, socket, &event) == 0;
  }

  Descriptor epoll_ = opened(epoll_create1(EPOLL_CLOEXEC), "an epoll instance");
  std::array<epoll_event, batch_size> events_{};
};

}  // namespace pcscf::dataplane
