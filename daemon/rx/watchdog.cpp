// A peer's timer, and the watchdog of RFC 3539 3.4.1.
#include <algorithm>

#include "daemon/rx/peer.hpp"

namespace pcscf::rx {

void Peer::on_time() {
  if (context_.now < deadline_) return;
  switch (state_) {
    case State::stopped: return;
    case State::waiting: return connect();
    case State::connecting: return fail("the connection timed out");
    case State::greeting: return fail("it did not answer the CER");
    case State::proving:
    case State::suspect: return fail("it does not answer the watchdog");
    case State::leaving: return hang_up();
    case State::open:
      if (!watchdog_pending_) return send_watchdog(watchdog_interval());
      context_.counters.add(Counter::rx_watchdogs_unanswered);
      enter(State::suspect, watchdog_interval());
      return context_.world.report(index_, false, "it does not answer the watchdog");
  }
}

void Peer::on_silence(Time sent) {
  if (state_ != State::open || last_heard_ > sent) return;
  const Duration limit = std::min(context_.settings.timeout, deadline_ - context_.now);
  if (watchdog_pending_) return enter(State::open, limit);
  send_watchdog(context_.settings.timeout);
}

void Peer::send_watchdog(Duration limit) {
  context_.counters.add(Counter::rx_watchdogs_sent);
  write(start_request(diameter::command::device_watchdog).finish());
  watchdog_pending_ = true;
  enter(state_, limit);
}

// A peer that failed is used again after three answers. We ask for them back to back: at the RFC's pace, calls would
// go without a bearer for another minute.
void Peer::handle_watchdog_answer() {
  watchdog_pending_ = false;
  if (state_ != State::proving) return;
  if (++proofs_ == 3) return come_up();
  send_watchdog(context_.settings.timeout);
}

Duration Peer::watchdog_interval() {
  constexpr uint32_t jitter_ms = 2000;
  return context_.settings.watchdog - Duration{jitter_ms} + Duration{context_.random.below(2 * jitter_ms + 1)};
}

}  // namespace pcscf::rx
