// A glance must agree with the parser: no new work may pass for work under way, and no emergency may be overlooked.
#include "control/overload/glance.hpp"

#include <cstdint>
#include <cstdlib>

#include "control/emergency/emergency.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pcscf;
  static const control::EmergencySettings settings;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  const control::Glance glance(text);
  const bool claims_emergency = glance.claims_emergency(settings);

  const sip::Message message(text);
  if (message.fault()) return 0;
  const bool registers = message.is_request() && message.method() == sip::Method::register_;
  const bool begins_work = registers || (message.is_request() && sip::is_initial(message));
  const bool is_emergency =
      registers ? control::is_emergency_registration(message) : control::is_emergency_request(settings, message);
  if (glance.is("REGISTER") != registers || (begins_work && !glance.may_begin_work()) ||
      (is_emergency && !claims_emergency) || (!message.is_request() && glance.may_begin_work())) {
    std::abort();
  }
  return 0;
}
