// Which addresses are ours, and which the configuration trusts.
#pragma once

#include <optional>

#include "control/settings.hpp"
#include "control/sip/uri.hpp"

namespace pcscf::control {

/// Whether `host` is our name or one of our addresses on `side`.
bool names_us(const Settings& settings, Side side, const sip::HostPort& host);

/// Our core address and port for talking to `remote`: on its subnet, or else in its family.
std::optional<Endpoint> core_endpoint_for(const Settings& settings, const IpAddress& remote);

/// Where a UE that we reach by `flow` sends its requests and responses: under IPsec, the protected server port.
inline Endpoint access_endpoint_for(const Settings& settings, const Flow& flow) {
  return {flow.local.address, flow.sa_set ? settings.ipsec.server_port : flow.local.port};
}

/// Our core address and port in Path, which must not change with the peer that a REGISTER goes to.
Endpoint path_endpoint(const Settings& settings);

/// Whether `source` is ours, a configured hop's, or in a trusted network.
bool is_configured_source(const Settings& settings, const IpAddress& source);

/// UDP or TCP, if the URI's transport parameter names one.
std::optional<Transport> named_transport(const sip::Uri& uri);
}  // namespace pcscf::control
