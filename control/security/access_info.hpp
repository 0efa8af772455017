// What we know of a UE's access from its address, and tell the core (TS 24.229 5.2.1 step 4).
#pragma once

#include "control/settings.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

bool is_cellular(const SecuritySettings& security, const IpAddress& address);
/// The line with the longest prefix that holds `address`, or null.
const Line* find_line(const SecuritySettings& security, const IpAddress& address);

/// A network-provided P-Access-Network-Info line, as a view into `out`.
std::string_view write_access_info(sip::Writer& out, const SecuritySettings& security, const IpAddress& address);

}  // namespace pcscf::control
