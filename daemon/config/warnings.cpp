#include "daemon/config/warnings.hpp"

#include "dataplane/ip/screen.hpp"

namespace pcscf::daemon {

std::vector<std::string> warnings_about(const Config& config) {
  std::vector<std::string> warnings;
  if (dataplane::sides_share_link(config.dataplane)) {
    warnings.emplace_back(
        "access and core share one device and VLAN, so a UE that forges an address of the core is taken for the core; "
        "give them different VLANs, or have the access router drop packets for core.addresses");
  }
  return warnings;
}

}  // namespace pcscf::daemon
