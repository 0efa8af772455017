// A phone's subscription to its own registration state (TS 24.229 5.1.1.3 and 5.1.1.7).
#pragma once

#include <span>

#include "tools/sim/agent/speaker.hpp"
#include "tools/sim/phone/phone.hpp"

namespace pcscf::sim {

class RegWatch : private Requester {
 public:
  enum class News : uint8_t { not_ours, state, deregistered };

  RegWatch(const Context& context, Transactions& transactions, const Speaker& speaker, std::vector<Phone>& phones)
      : context_(context), transactions_(transactions), speaker_(speaker), phones_(phones) {}

  /// Subscribes, if the profile does, unless a subscription will outlast the registration.
  void on_registered(Phone& phone, Duration length);
  /// The NOTIFY is still to be answered.
  News on_notify(Phone& phone, const sip::Message& notify);

  uint64_t notifications() const { return notifications_; }

 private:
  void on_response(uint64_t owner, const Flow& arrival, const sip::Message& response) override;
  void on_timeout(uint64_t owner, sip::Method method) override;
  void report(uint64_t phone, std::string_view failure);

  const Context& context_;
  Transactions& transactions_;
  const Speaker& speaker_;
  std::vector<Phone>& phones_;
  uint64_t notifications_ = 0;
};

}  // namespace pcscf::sim
