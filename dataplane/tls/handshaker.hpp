// The thread that accepts TLS connections and does their handshakes, which would stall a shard.
#pragma once

#include <poll.h>

#include <functional>
#include <list>
#include <thread>

#include "dataplane/counters.hpp"
#include "dataplane/stream/listener.hpp"
#include "dataplane/stream/mailbox.hpp"

namespace pcscf::dataplane {

class Handshaker {
 public:
  /// Passes a connection to its shard, or returns false. Called on the handshaker's thread.
  using HandOver = std::function<bool(Mail&)>;

  Handshaker(const TlsContext& context, const TlsSettings& settings, std::vector<Listener> listeners,
             HandOver hand_over);
  ~Handshaker();

  /// Sets the counters that only this thread counts.
  void copy_counters(Counters& to) const;

 private:
  struct Attempt {
    Mail mail;
    Time deadline;
    short wanted = POLLIN;
  };

  void run(const std::stop_token& stop);
  void accept(const Listener& listener);
  /// Whether the attempt is over.
  bool advance(Attempt& attempt);

  const TlsContext& context_;
  const TlsSettings settings_;
  const std::vector<Listener> listeners_;
  const HandOver hand_over_;
  std::list<Attempt> attempts_;  ///< Oldest first.
  Time accept_after_{};
  Counters counters_;
  Doorbell stop_bell_;
  std::jthread thread_;
};

}  // namespace pcscf::dataplane
