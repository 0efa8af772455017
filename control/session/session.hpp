// A call or subscription of one UE, with a dialog for each party that answered it.
#pragma once

#include <algorithm>

#include "common/memory/stored_text.hpp"
#include "common/time/timer_wheel.hpp"
#include "control/settings.hpp"
#include "control/sip/fields.hpp"

namespace pcscf::control {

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
  /// A call and subscriptions can share a dialog, which lasts until both are over (RFC 5057).
  Time call_until;
  Time subscribed_until;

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
  NextHop first_hop;
  /// Until when a NOTIFY may add a dialog.
  Time forks_until = Time::max();
  Timer timer;
};

}  // namespace pcscf::control
