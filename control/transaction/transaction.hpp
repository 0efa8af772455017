// The state of RFC 3261 17's transactions, with the Accepted state of RFC 6026.
#pragma once

#include <algorithm>

#include "common/memory/stored_text.hpp"
#include "common/time/timer_wheel.hpp"
#include "control/locating/itinerary.hpp"
#include "control/proxy/relay.hpp"
#include "control/sip/fields.hpp"
#include "control/transaction/peer.hpp"

namespace pcscf::control {

struct ClientTransaction;

/// A client is `locating` until it is known where its request goes.
enum class TransactionState : uint8_t { locating, trying, proceeding, completed, confirmed, accepted };

/// A state's two timers in one: the next retransmission, and the end of the state.
struct Schedule {
  Timer timer;
  Time deadline;
  Duration interval{0};  ///< 0 when nothing is retransmitted.

  void arm(TimerWheel& wheel, Time now, uint32_t owner) {
    wheel.set(timer, interval > Duration{0} ? std::min(now + interval, deadline) : deadline, owner);
  }
};

struct Transaction {
  Peer peer;
  Schedule schedule;
  /// What is retransmitted. In a client it is the request, until an ACK takes its place.
  StoredText message;
  sip::Method method = sip::Method::other;
  TransactionState state = TransactionState::trying;

  bool is_invite() const { return method == sip::Method::invite; }
  bool awaits_final_response() const { return state <= TransactionState::proceeding; }
};

struct ServerTransaction : Transaction {
  Handle<ClientTransaction> client;
  /// Its 2xx waits for the store.
  bool is_held = false;
  /// When a REGISTER or an initial INVITE came, until the time that it took is recorded.
  Time timed_from = Time::max();
};

struct ClientTransaction : Transaction {
  enum class Cancellation : uint8_t { none, wanted, sent };

  uint64_t nonce = 0;
  uint32_t cseq = 0;
  Cancellation cancellation = Cancellation::none;
  /// It went on a connection, has had no response, and could go by UDP instead.
  bool at_risk = false;
  /// Our CANCEL, which has this transaction's branch.
  Handle<ClientTransaction> cancel;
  /// The Reason lines for a CANCEL that must wait for a provisional response.
  StoredText cancel_headers;

  /// None for a request of our own.
  Handle<ServerTransaction> server;
  Relay relay;
  Itinerary itinerary;

  CorePeer core_peer() const {
    return {peer.flow.remote, peer.either_transport ? std::nullopt : std::optional(peer.flow.transport)};
  }
};

}  // namespace pcscf::control
