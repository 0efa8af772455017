// One request's way from a UE to the core.
#pragma once

#include "control/procedure_parts.hpp"
#include "control/session/originator.hpp"

namespace pcscf::control {

class Origination {
 public:
  Origination(const ProcedureParts& parts, const Request& request, Ue& ue);
  void run();

 private:
  // originating_request.cpp
  void forward_initial();
  void forward_in_dialog();
  Target aim_at_peer(const SessionTable::Match& match);
  /// These return false if the request was refused.
  bool check_route(std::string_view expected, bool allow_extra);
  bool check_sdp();
  /// Opens the session, if there is to be one, and forwards. `originator` is null for an unregistered caller.
  void send_initial(const Target& target, const Originator* originator, Charging charging);
  void record_route(const Target& target, std::string_view contact);
  void refuse(Counter counter, sip::Status status) { parts_.proxy.refuse(request_, {counter, status}); }

  // originating_emergency.cpp
  void forward_emergency(std::string_view urn);

  const ProcedureParts& parts_;
  Context& context_;
  const Request& request_;
  const sip::Message& message_;
  Ue& ue_;
  Relay relay_;
  sip::Splice splice_;
  sip::Writer scratch_;
};

}  // namespace pcscf::control
