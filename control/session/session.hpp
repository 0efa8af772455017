// A call or subscription of one UE, with a dialog for each party that answered it.
#pragma once

#include <algorithm>

#include "common/memory/pool.hpp"
#include "common/memory/stored_text.hpp"
#include "common/time/timer_wheel.hpp"
#include "control/locating/itinerary.hpp"
#include "control/persistence/journal.hpp"
#include "control/proxy/charging.hpp"
#include "control/release_order.hpp"
#include "control/sip/fields.hpp"

namespace pcscf::control {

struct PolicyCall;
struct Ue;

enum class Role : uint8_t { originating, terminating };

/// One that has ended stays until its session does, so that a late response cannot bring it back.
struct Dialog {
  enum class Field : uint8_t {
    responder_tag,
    /// From us towards the peer.
    route_set,
    ue_contact,
    peer_contact,
    count
  };

  Dialog* next = nullptr;
  StoredFields<Field> text;
  /// The highest CSeq that each side has sent.
  uint32_t ue_cseq = 0;
  uint32_t peer_cseq = 0;
  bool confirmed = false;
  /// A session timer, not the last activity, sets `call_until`.
  bool timed = false;
  /// The latest INVITE's offer and answer were completed by a PRACK, so SDP in its 200 is no offer.
  bool answered_in_prack = false;
  /// Its 200 made an offer that breaks the media policy, or crossed our CANCEL.
  std::optional<ReleaseCause> release_on_ack;
  /// We have hung up on it, and await this many answers.
  bool released = false;
  uint8_t byes_pending = 0;
  /// A call and subscriptions can share a dialog, which lasts until both are over (RFC 5057).
  Time call_until;
  Time subscribed_until;

  bool refuses(sip::Method method) const { return released && method != sip::Method::ack; }
  Time ends() const { return std::max(call_until, subscribed_until); }
};

struct Session {
  static constexpr size_t max_dialogs = 32;

  enum class Field : uint8_t {
    call_id,
    initiator_tag,
    initiator_contact,
    icid,
    /// What we assert for the UE.
    identity,
    /// Terminating: the request's Record-Route, which is the route set of every dialog.
    route_set,
    charging_function_addresses,
    /// The initial request's From and To.
    initiator,
    responder,
    /// What the access network said when a bearer was lost.
    loss_reason,
    count
  };

  Ue* ue = nullptr;
  Session* next = nullptr;
  Dialog* dialogs = nullptr;
  StoredFields<Field> text;
  Role role = Role::originating;
  sip::Method method = sip::Method::other;
  uint32_t initial_cseq = 0;
  /// The initial request has no final response yet.
  bool pending = true;
  /// The core peer that the initial request went to or came from.
  CorePeer first_hop;
  /// Of the initial request's server transaction.
  uint64_t request_key = 0;
  bool emergency = false;
  /// We have cancelled the initial request.
  bool cancelled = false;
  Charging charging = Charging::between_operators;
  /// A bit for each m-line whose bearer is lost. Unless SDP drops them all, the call is released at `loss_deadline`.
  uint32_t lost_media = 0;
  Time opened;
  Time loss_deadline = Time::max();
  Time life_deadline = Time::max();
  /// Until when a NOTIFY may add a dialog.
  Time forks_until = Time::max();
  Handle<PolicyCall> policy;
  Timer timer;
  SessionStorage storage;
};

}  // namespace pcscf::control
