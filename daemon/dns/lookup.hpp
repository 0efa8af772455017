// One look-up by RFC 3263 4: NAPTR, then SRV, then A and AAAA, starting where the URI leaves off.
#pragma once

#include <ares.h>

#include "daemon/dns/resolver.hpp"

namespace pcscf::daemon {

/// `done` is called once, perhaps before this returns, and at the latest when `channel` is destroyed.
void start_lookup(ares_channel channel, control::DnsQuestion question, DnsCallback done);

}  // namespace pcscf::daemon
