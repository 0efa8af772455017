// What a phone verifies about everything that the P-CSCF sends it. Each function returns the fault, or empty.
#pragma once

#include <string_view>

#include "control/sip/message.hpp"
#include "tools/sim/phone/phone.hpp"

namespace pcscf::sim {

/// The SA and the ports. A message that fails this is not to be acted on.
std::string_view check_arrival(const Phone& phone, const Flow& arrival, const sip::Message& message);
/// Nothing meant for the core has leaked, and the P-CSCF names its protected server port.
std::string_view check_content(const Phone& phone, const Flow& arrival, const sip::Message& message);

}  // namespace pcscf::sim
