// A thread that runs an Asio loop, for work that may wait.
#pragma once

#include <pthread.h>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <thread>

namespace pcscf::daemon {

/// Declare it before the sockets and timers that use `io`, and stop it before they are destroyed.
class EventThread {
 public:
  ~EventThread() { stop(); }

  /// `name` has at most 15 characters.
  void start(const char* name) {
    thread_ = std::thread([this] {
      const auto work = asio::make_work_guard(io_);
      io_.run();
    });
    pthread_setname_np(thread_.native_handle(), name);
  }

  /// No handler runs once it has returned.
  void stop() {
    io_.stop();
    if (thread_.joinable()) thread_.join();
  }

  asio::io_context& io() { return io_; }

 private:
  asio::io_context io_;
  std::thread thread_;
};

}  // namespace pcscf::daemon
