// Registration, refresh, re-authentication and deregistration with IMS AKA (TS 24.229 5.1.1).
#pragma once

#include <span>

#include "tools/sim/agent/transactions.hpp"
#include "tools/sim/aka/authentication.hpp"
#include "tools/sim/aka/digest.hpp"
#include "tools/sim/phone/reg_watch.hpp"

namespace pcscf::sim {

class Registration : private Requester {
 public:
  Registration(const Context& context, const PhoneSettings& settings, Transactions& transactions, RegWatch& watch,
               std::span<Phone> phones);

  /// The phone has no attempt in progress. A registration starts afresh, in clear; the others need one.
  void start(Phone& phone, Procedure procedure, bool unprompted = false);
  /// Forgets the registration and its SAs without telling anyone.
  void forget(Phone& phone);
  /// The registration is over. The SAs stay for as long as a transaction lasts.
  void end(Phone& phone);
  void on_time(Time now);

 private:
  void on_response(uint64_t owner, const Flow& arrival, const sip::Message& response) override;
  void on_timeout(uint64_t owner, sip::Method method) override;
  void on_challenge(Phone& phone, const sip::Message& challenge);
  void on_accepted(Phone& phone, const sip::Message& response);

  /// Sends REGISTER on the temporary set, else on the current one, else in clear.
  void send(Phone& phone);
  void write_credentials(Phone& phone, const DigestParams& challenge, const UsimAnswer& answer);
  /// Returns the failure, or empty.
  std::string_view set_up_temporary(Phone& phone, const sip::Message& challenge, const SessionKeys& keys);
  Flow clear_flow(const Phone& phone) const;
  void drop(Agreement& set);
  void finish(Phone& phone, std::string_view failure);

  const Context& context_;
  const PhoneSettings& settings_;
  Transactions& transactions_;
  RegWatch& watch_;
  std::span<Phone> phones_;
  Milenage milenage_;
  std::string registrar_;
  TimerWheel timers_;
};

}  // namespace pcscf::sim
