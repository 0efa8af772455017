// What a PCRF tells of the access network, in an answer or in a request of its own.
#pragma once

#include <string>

#include "control/policy/exchange.hpp"
#include "daemon/diameter/message.hpp"

namespace pcscf::rx {

/// What goes beyond these is left out, as is all that is malformed.
inline constexpr size_t max_charging_ids = 32;
inline constexpr size_t max_charging_id_size = 32;
inline constexpr size_t max_flows_listed = 64;

policy::AccessNews read_news(const diameter::Avps& avps);

/// The first RAN-NAS-Release-Cause that has a form as a Reason value, such as "S1AP-RNL;cause=21"; or empty.
std::string read_access_cause(const diameter::Avps& avps);

}  // namespace pcscf::rx
