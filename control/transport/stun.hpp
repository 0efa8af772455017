// The part of STUN that serves as a keep-alive on a SIP port (RFC 5626 8, RFC 5389).
#pragma once

#include <string_view>

#include "common/net/address.hpp"
#include "control/sip/writer.hpp"

namespace pcscf::control {

/// No SIP message starts with these bytes.
inline bool is_stun(std::string_view datagram) {
  return !datagram.empty() && static_cast<uint8_t>(datagram.front()) <= 1;
}

/// Writes the success response that tells `source` its address. False unless `request` is a binding request.
bool answer_binding_request(sip::Writer& out, std::string_view request, const Endpoint& source);

}  // namespace pcscf::control
