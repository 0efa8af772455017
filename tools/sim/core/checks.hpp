// What the core verifies about everything that the P-CSCF sends it. Each function returns the fault, or empty.
#pragma once

#include <string_view>

#include "control/sip/message.hpp"
#include "tools/sim/aka/digest.hpp"
#include "tools/sim/core/registrar.hpp"

namespace pcscf::sim {

inline constexpr std::string_view faulty_request_status = "403 Fault Of The P-CSCF";

/// TS 24.229 5.2.2.
std::string_view check_register(const sip::Message& request, const DigestParams& credentials);
/// A phone's initial or standalone request (5.2.6.3). The asserted identity must be the one registered from there.
std::string_view check_originating(const sip::Message& request, const Subscribers& subscribers,
                                   const Registrar& registrar);
/// A phone's request within a dialog.
std::string_view check_subsequent(const sip::Message& request);
/// A phone's response (5.2.6.4).
std::string_view check_terminating_response(const sip::Message& response, const Subscribers& subscribers);

}  // namespace pcscf::sim
