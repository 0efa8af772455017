// What can be told of a message without indexing it. A sender can mislead these only about its own message's priority.
#pragma once

#include <string_view>

#include "control/settings.hpp"

namespace pcscf::control {

class Glance {
 public:
  explicit Glance(std::string_view message);

  bool is(std::string_view method) const { return method_ == method; }
  /// False for a response, a keep-alive, and a method that exists only within a dialog or transaction.
  bool may_begin_work() const;
  /// A REGISTER that mentions the `sos` parameter, or a request for an emergency number or service.
  bool claims_emergency(const EmergencySettings& settings) const;
  bool contains(std::string_view bytes) const;

 private:
  std::string_view text_;
  std::string_view method_;  ///< Empty unless it begins like a request.
};

}  // namespace pcscf::control
