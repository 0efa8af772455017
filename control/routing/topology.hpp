// Which addresses are ours, which are trusted, and where a URI leads.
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

/// Whether the configuration lets `source` speak for the core.
bool is_trusted_source(const Settings& settings, const IpAddress& source);

/// UDP or TCP, if the URI's transport parameter names one.
std::optional<Transport> named_transport(const sip::Uri& uri);
/// Where a request for `uri` goes. A host name, or an address in a family we lack, goes to `fallback`.
NextHop next_hop_for(const Settings& settings, const sip::Uri& uri, const NextHop& fallback);
/// The same for the first entry of a list of Route values, which may be empty.
NextHop next_hop_for(const Settings& settings, std::string_view routes, const NextHop& fallback);

}  // namespace pcscf::control
