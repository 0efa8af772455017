// What policy keeps for one call. A call has this only if a server, a limit on its UE or a token concerns it.
#pragma once

#include "control/policy/access_charging.hpp"
#include "control/policy/known_flows.hpp"
#include "control/policy/offer_answer.hpp"
#include "control/policy/policy_sessions.hpp"
#include "control/session/session_table.hpp"
#include "control/transaction/transaction.hpp"

namespace pcscf::control {

/// The media of one dialog.
struct Fork {
  /// A hash of the responder's tag.
  uint64_t tag = 0;
  OfferAnswer sdp;
  /// They count until it is confirmed.
  policy::Gates gates;
  /// What its media count as under the UE's limit.
  uint32_t kbps = 0;
  bool confirmed = false;
  bool acknowledged = false;
  bool ended = false;
  /// The server has yet to hear of its present media.
  bool untold = false;
};

/// A message that has been authenticated, and not yet acted on.
struct HeldMessage {
  StoredText text;
  Time deadline;
  /// Who sent this message itself.
  bool from_ue = false;
  /// Its SDP has been taken in, and it waits for the server. Any other waits only for its turn.
  bool examined = false;
  /// For a response.
  Handle<ClientTransaction> client;
  /// For a request.
  Handle<Ue> ue;
  Flow flow;
  Peer reply_to;
  uint64_t key = 0;
};

struct PolicyCall {
  static constexpr size_t max_held = 16;

  /// What a request to the server is about.
  struct Question {
    uint64_t fork = 0;
    policy::KnownFlows flows;
    uint32_t kbps = 0;
    bool forked = false;
    bool preliminary = false;
  };

  /// Null once the call is over, while its last messages leave.
  Session* session = nullptr;
  /// None if no server is asked.
  std::optional<policy::Interface> interface;
  policy::SessionId id{};
  Handle<PolicySession> at_server;

  /// Each fork answers this.
  StoredText initial_offer;
  std::vector<Fork> forks;
  /// More than one fork has had media.
  bool forked = false;
  StoredText application;
  StoredText service_urn;
  std::optional<uint8_t> priority;

  /// An offer that the server has yet to hear of, and the latest request whose offer was for the server.
  StoredText untold_offer;
  TransactionName offered_in;
  /// The latest request to the server, what the server may have, and what it has granted.
  Question asked;
  policy::KnownFlows known;
  uint32_t granted_media = 0;
  uint32_t granted_kbps = 0;

  /// The oldest first.
  std::vector<HeldMessage> held;
  /// The oldest may not go yet.
  bool awaits_verdict = false;
  /// We have failed its set-up, so no 2xx reaches the caller.
  bool refused = false;
  /// A change was refused. Unless another is granted by then, the call is released.
  Time release_at = Time::max();
  /// It was the UE's limit that refused it, so no server can save it.
  bool over_limit = false;
  Timer timer;

  AccessCharging charging;
  /// The core has not had `charging` as it is now; and the transaction in which it last had it.
  bool charging_untold = false;
  TransactionName charging_told_in;

  Fork* find_fork(uint64_t tag) {
    const auto found = std::ranges::find(forks, tag, &Fork::tag);
    return found != forks.end() ? &*found : nullptr;
  }
  /// The dialog that has been answered and goes on, or null.
  Fork* winner() {
    const auto found = std::ranges::find_if(forks, [](const Fork& fork) { return fork.confirmed && !fork.ended; });
    return found != forks.end() ? &*found : nullptr;
  }
};

}  // namespace pcscf::control
