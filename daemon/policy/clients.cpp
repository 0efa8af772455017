// Which policy clients a configuration has.
#include "daemon/config/config.hpp"
#include "daemon/n5/client.hpp"
#include "daemon/policy/bridge.hpp"
#include "daemon/rx_client/rx_client.hpp"

namespace pcscf::daemon {

PolicyClients start_policy_clients(const Config& config, Health& health, const NoticeHandler& on_notice) {
  PolicyClients clients;
  if (config.control.policy.has_rx)
    clients[static_cast<size_t>(policy::Interface::rx)] = start_rx_client(config.rx, health, on_notice);
  if (config.control.policy.has_n5)
    clients[static_cast<size_t>(policy::Interface::n5)] = n5::start_client(config.n5, config.dns, health, on_notice);
  return clients;
}

}  // namespace pcscf::daemon
