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

enum class Procedure : uint8_t { none, registration, originating, terminating, reg_event, release, health_check };

struct RegisterAttempt {
  Scheme scheme = Scheme::ims_aka;
  /// Under TLS only its fingerprint is set.
  Offer offer;
  bool behind_nat = false;
  /// Without IPsec: sec-agree is in use.
  bool agreed = false;
  /// AKA inside TLS without sec-agree: a challenge may be answered only on its own connection.
  bool challenge_binds_stream = false;
  /// Without IPsec: the UE had an association for this identity.
  bool associated = false;
  /// Without IPsec: the packet's source port, which with its address names the UE.
  Port source_port = Port::none;
  /// None if the REGISTER came in clear.
  Handle<SaSet> arrived_on;
  /// It gave the core the means to authenticate the UE: an answer to a challenge, a cellular address or a known line.
  bool bears_proof = false;
  bool emergency = false;
};

struct EmergencyAttempt {
  /// The request is an initial one for an emergency service.
  bool initial = false;
  bool on_normal_registration = false;
  /// The UE gave a number instead of a service URN.
  bool dialled = false;
  /// The caller is behind a NAT, and has no registration whose keep-alives would hold it open.
  bool behind_nat = false;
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

  Procedure procedure = Procedure::none;
  /// Of the UE, and of the registration that an initial request was routed by.
  FlowToken token;
  /// Terminating: a hash of the Call-ID and tags that the UE's responses must repeat. Reg-event: the subscription's id.
  uint64_t dialog_fingerprint = 0;
  /// Not known yet for a REGISTER in clear.
  Handle<Ue> ue;
  /// The session that an initial request opens.
  Handle<Session> session;
  bool in_dialog = false;
  bool record_routed = false;
  /// Our Record-Route entry has `ob`.
  bool outbound = false;
  /// Originating: what the UE's Contact asks for, and so what our entry offers it (RFC 3486 5).
  Coding contact_coding = Coding::plain;
  StoredFields<Field> text;
  RegisterAttempt attempt;
  EmergencyAttempt emergency;
  /// It is for an emergency registration or session, and may use the reserves.
  bool priority = false;
  /// Policy has refused the call, so not even a 2xx is passed on.
  bool withheld = false;
  /// An INVITE had no offer, so a response will.
  bool awaits_offer = false;
  /// The session interval in the request, if its sender can keep the timer alone.
  uint32_t caller_session_seconds = 0;
};

}  // namespace pcscf::control
