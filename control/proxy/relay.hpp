// What a procedure remembers about a request it forwarded, for when the responses come.
#pragma once

#include "common/memory/pool.hpp"
#include "common/memory/stored_text.hpp"
#include "control/routing/flow_token.hpp"
#include "control/security/sec_agree.hpp"

namespace pcscf::control {

struct SaSet;
struct Session;
struct Ue;

enum class Procedure : uint8_t { registration, originating, terminating };

struct RegisterAttempt {
  Offer offer;
  /// None if the REGISTER came in clear.
  Handle<SaSet> arrived_on;
  /// It came on a temporary set and answered the challenge.
  bool answers_challenge = false;
  /// Its position in the list of next hops, and how many were tried before.
  uint8_t hop = 0;
  uint8_t hops_failed = 0;
};

struct Relay {
  enum class Field : uint8_t {
    /// Registration: the private identity. Terminating: the identity asserted in responses.
    identity,
    /// Terminating: the P-Charging-Vector of responses.
    charging_vector,
    /// A target refresh: its Contact, which counts only once it is accepted.
    contact,
    count
  };

  Procedure procedure = Procedure::registration;
  /// Of the UE, and in a terminating request also of the registration that it was routed by.
  FlowToken token;
  /// Terminating: a hash of the Call-ID and tags that the UE's responses must repeat.
  uint64_t dialog_fingerprint = 0;
  /// Not known yet for a REGISTER in clear.
  Handle<Ue> ue;
  /// The session that an initial request opens.
  Handle<Session> session;
  bool in_dialog = false;
  bool record_routed = false;
  /// Our Record-Route entry has `ob`.
  bool outbound = false;
  StoredFields<Field> text;
  RegisterAttempt attempt;
};

}  // namespace pcscf::control
