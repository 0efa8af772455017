#include "daemon/management/service.hpp"

#include <asio/io_context.hpp>
#include <asio/signal_set.hpp>
#include <csignal>

#include "daemon/log.hpp"
#include "daemon/management/control_socket.hpp"

namespace pcscf::daemon {
namespace {

void mask_signals(int how) {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, number);
  pthread_sigmask(how, &signals, nullptr);
}

}  // namespace

void defer_signals() {
  mask_signals(SIG_BLOCK);
  // A closed log pipe must not end the calls.
  std::signal(SIGPIPE, SIG_IGN);
}

struct Service::Parts {
  Parts(const std::string& socket_path, RequestHandler handler) : socket(io, socket_path, std::move(handler)) {}

  void await_signal() {
    signals.async_wait([this](std::error_code error, int number) {
      if (error) return;
      if (number == SIGHUP) {
        log(LogLevel::warning, "SIGHUP ignored; restart pcscfd to change its configuration");
        await_signal();
      } else {
        log(LogLevel::info, number == SIGINT ? "stopping on SIGINT" : "stopping on SIGTERM");
        io.stop();
      }
    });
  }

  asio::io_context io;
  asio::signal_set signals{io, SIGTERM, SIGINT, SIGHUP};
  ControlSocket socket;
};

Service::Service(const std::string& socket_path, RequestHandler handler)
    : parts_(std::make_unique<Parts>(socket_path, std::move(handler))) {}

Service::~Service() = default;

void Service::run() {
  parts_->await_signal();
  mask_signals(SIG_UNBLOCK);
  parts_->io.run();
  // A second signal must not cut short the clean-up that follows.
  mask_signals(SIG_BLOCK);
}

void Service::stop() { parts_->io.stop(); }

}  // namespace pcscf::daemon
