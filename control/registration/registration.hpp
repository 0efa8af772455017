// Registration (TS 24.229 5.2.2 and 5.2.5.1).
#pragma once

#include "control/overload/open_challenges.hpp"
#include "control/procedure_parts.hpp"
#include "control/registration/admission.hpp"
#include "control/registration/grant.hpp"
#include "control/registration/tls_challenges.hpp"

namespace pcscf::control {

/// Whether the message's P-Access-Network-Info names an access that needs the longer timers. None without that header.
std::optional<bool> names_radio_access(const sip::MessageIndex& message);

class Registration {
 public:
  explicit Registration(const ProcedureParts& parts)
      : parts_(parts), context_(parts.context), tls_challenges_(parts.context) {}

  /// `arrived_on` is null for a REGISTER outside any SA.
  void handle_request(const Request& request, SaSet* arrived_on);
  void handle_response(ClientTransaction& client, const sip::Message& response);
  void handle_silence(ClientTransaction& client);
  void on_time() { tls_challenges_.on_time(); }
  OpenChallenges& open_challenges() { return open_challenges_; }

 private:
  // request.cpp
  void add_headers(sip::Splice& splice, const Request& request, const Admission& admission, const Relay& relay);
  // challenge.cpp
  void handle_challenge(ClientTransaction& client, const sip::Message& response, sip::Splice& splice);
  void handle_aka_challenge(ClientTransaction& client, const sip::Message& response, sip::Splice& splice);
  // acceptance.cpp
  void handle_acceptance(ClientTransaction& client, const sip::Message& response, sip::Splice& splice);
  Ue* accept_on_sa(ClientTransaction& client, const sip::Message& request, const sip::Message& response,
                   const Grant& grant);
  Ue* accept_on_flow(ClientTransaction& client, const sip::Message& request, const sip::Message& response,
                     const Grant& grant);
  bool bind(Ue& ue, const ClientTransaction& client, const sip::Message& request, const sip::Message& response,
            const Grant& grant);
  void unbind(Ue& ue, const sip::Message& request, const sip::Message& response);
  // response.cpp

  void fail(ClientTransaction& client, const Refusal& refusal);
  void aim_failure(ClientTransaction& client, uint16_t code);
  void abort_authentication(const ClientTransaction& client);

  const ProcedureParts& parts_;
  Context& context_;
  TlsChallenges tls_challenges_;
  OpenChallenges open_challenges_{context_};
};

}  // namespace pcscf::control
