#include "dataplane/tls/handshaker.hpp"

#include "common/rate/sources.hpp"

#include <algorithm>

namespace pcscf::dataplane {
namespace {

constexpr Duration handshake_tick{250};
constexpr unsigned accepts_in_a_turn = 16;

}  // namespace

Handshaker::Handshaker(const TlsContext& context, const TlsSettings& settings, std::vector<Listener> listeners,
                       HandOver hand_over)
    : context_(context),
      settings_(settings),
      listeners_(std::move(listeners)),
      hand_over_(std::move(hand_over)),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

Handshaker::~Handshaker() {
  thread_.request_stop();
  stop_bell_.ring();
}

void Handshaker::copy_counters(Counters& to) const {
  for (const Counter counter : {Counter::tls_handshakes, Counter::tls_handshake_failed, Counter::tls_handshake_timeout,
                                Counter::tls_handshake_limit}) {
    to.set(counter, counters_.get(counter));
  }
}

void Handshaker::run(const std::stop_token& stop) {
  pthread_setname_np(pthread_self(), "pcscf-tls");
  std::vector<pollfd> sources;
  while (!stop.stop_requested()) {
    const bool paused = steady_now() < accept_after_;
    sources.clear();
    for (const Attempt& attempt : attempts_) sources.push_back({attempt.mail.socket.descriptor(), attempt.wanted, 0});
    for (const Listener& listener : listeners_)
      sources.push_back({paused ? -1 : listener.socket.descriptor(), POLLIN, 0});
    sources.push_back({stop_bell_.descriptor(), POLLIN, 0});
    poll(sources.data(), sources.size(), attempts_.empty() && !paused ? -1 : static_cast<int>(handshake_tick.count()));

    const Time now = steady_now();
    auto source = sources.begin();
    for (auto attempt = attempts_.begin(); attempt != attempts_.end(); ++source) {
      const bool late = now >= attempt->deadline;
      if (late) counters_.add(Counter::tls_handshake_timeout);
      attempt = late || (source->revents != 0 && advance(*attempt)) ? attempts_.erase(attempt) : std::next(attempt);
    }
    for (const Listener& listener : listeners_) {
      if (source++->revents != 0) accept(listener);
    }
  }
}

void Handshaker::accept(const Listener& listener) {
  for (unsigned count = 0; count < accepts_in_a_turn; ++count) {
    Mail mail{.kind = Mail::Kind::accepted, .flow = {listener.side, Transport::tls, listener.local}};
    mail.socket = listener.socket.accept(mail.flow.remote);
    if (!mail.socket) {
      if (!out_of_sockets()) return;
      accept_after_ = steady_now() + handshake_tick;
      return counters_.add(Counter::tls_handshake_limit);
    }
    const auto from_there =
        std::ranges::count(attempts_, source_of(mail.flow.remote.address),
                           [](const Attempt& other) { return source_of(other.mail.flow.remote.address); });
    if (from_there < (settings_.max_handshakes + 7) / 8) mail.tls = TlsSession(context_, mail.socket);
    if (!mail.tls) {
      counters_.add(Counter::tls_handshake_limit);
      mail.socket.abort();
      continue;
    }
    // The oldest is the likeliest to be stalling, and must not keep others out.
    if (attempts_.size() >= settings_.max_handshakes) {
      counters_.add(Counter::tls_handshake_limit);
      attempts_.pop_front();
    }
    attempts_.push_back({std::move(mail), steady_now() + settings_.handshake_timeout});
  }
}

bool Handshaker::advance(Attempt& attempt) {
  switch (attempt.mail.tls.shake_hands()) {
    case TlsSession::Handshake::wants_read: attempt.wanted = POLLIN; return false;
    case TlsSession::Handshake::wants_write: attempt.wanted = POLLOUT; return false;
    case TlsSession::Handshake::failed: counters_.add(Counter::tls_handshake_failed); break;
    case TlsSession::Handshake::done:
      counters_.add(hand_over_(attempt.mail) ? Counter::tls_handshakes : Counter::tls_handshake_limit);
      break;
  }
  return true;
}

}  // namespace pcscf::dataplane
