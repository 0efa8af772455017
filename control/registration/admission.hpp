// Whether a REGISTER may go to the core, and under which security scheme.
#pragma once

#include <variant>

#include "control/procedure_parts.hpp"
#include "control/registration/tls_challenges.hpp"

namespace pcscf::control {

struct Application {
  const ProcedureParts& parts;
  const TlsChallenges& tls_challenges;
  const Request& request;
  /// Holds the text that a verdict refers to.
  sip::Writer& scratch;
  /// Holds the private identity.
  sip::Writer& identity;
};

struct Admission {
  RegisterAttempt attempt;
  uint64_t ue_key = 0;
  std::string_view private_identity;
  /// What we tell the core in Authorization (TS 24.229 7.2A.2); empty for nothing.
  std::string_view integrity_protected;
  /// The core is told what access the UE is on: to check its line, or so as not to take it for a cellular one.
  bool needs_access_info = false;
  /// The UE has given up its temporary SAs (TS 33.203 7.3.1).
  bool rejects_challenge = false;
};

/// A Counter alone means: drop it silently.
using Verdict = std::variant<Admission, Refusal, Counter>;

/// Chooses the scheme. `arrived_on` is null for a REGISTER outside any SA.
Verdict admit_register(const Application& application, const SaSet* arrived_on);

Verdict admit_with_aka(const Application& application, const SaSet* arrived_on);
Verdict admit_with_tls(const Application& application);
/// For digest, GIBA and NASS.
Verdict admit_by_address(const Application& application, Scheme scheme);

/// Ends the private identity in `application.identity`, and returns it. A roamer's is followed by its home domain, so
/// that what one network has authenticated never counts towards another.
std::string_view finish_identity(const Application& application);

/// 421 or 494 with our mechanisms (RFC 3329 2.3).
Refusal refuse_agreement(const Application& application, Counter counter, sip::Status status,
                         EspMode mode = EspMode::transport);
/// The same, naming what the UE offered.
Refusal refuse_algorithms(const Application& application, EspMode mode);

/// For an offered port that another UE at the address has.
Refusal refuse_taken_port(const RegisterAttempt& attempt);

/// A tunnel if the UE is behind a NAT.
EspMode esp_mode_for(const Request& clear_register);

/// For any request of an authenticated UE: a Security-Verify must be what we sent it. `set` is null without IPsec.
std::optional<Refusal> check_security_verify(const Context& context, const sip::Message& request, const Ue& ue,
                                             const SaSet* set, sip::Writer& scratch);

}  // namespace pcscf::control
