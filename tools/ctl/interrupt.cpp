#include "tools/ctl/interrupt.hpp"

#include <poll.h>

#include <csignal>

namespace pcscf::ctl {
namespace {

volatile std::sig_atomic_t interrupt_pending = 0;

}  // namespace

void catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = [](int) { interrupt_pending = 1; };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

void forget_interrupt() { interrupt_pending = 0; }

Wakening wait_to_read(int descriptor, std::optional<std::chrono::seconds> longest) {
  // Held back outside ppoll, the signal cannot slip in between the test and the wait.
  sigset_t interrupt;
  sigset_t before;
  sigemptyset(&interrupt);
  sigaddset(&interrupt, SIGINT);
  sigprocmask(SIG_BLOCK, &interrupt, &before);
  pollfd watched{descriptor, POLLIN, 0};
  const timespec limit{longest ? longest->count() : 0, 0};
  int ready = -1;
  while (ready < 0 && interrupt_pending == 0) ready = ppoll(&watched, 1, longest ? &limit : nullptr, &before);
  if (ready < 0) forget_interrupt();
  sigprocmask(SIG_SETMASK, &before, nullptr);
  return ready < 0 ? Wakening::interrupted : ready == 0 ? Wakening::timed_out : Wakening::readable;
}

}  // namespace pcscf::ctl
