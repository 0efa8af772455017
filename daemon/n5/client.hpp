// N5: Npcf_PolicyAuthorization towards a 5G core's PCFs.
#pragma once

#include <memory>

#include "daemon/dns/resolver.hpp"
#include "daemon/monitoring/health.hpp"
#include "daemon/n5/settings.hpp"
#include "daemon/policy/client.hpp"

namespace pcscf::n5 {

/// Runs on a thread of its own. Throws std::runtime_error.
std::unique_ptr<daemon::PolicyClient> start_client(const Settings& settings, const daemon::DnsSettings& dns,
                                                   daemon::Health& health, daemon::NoticeHandler on_notice);

}  // namespace pcscf::n5
