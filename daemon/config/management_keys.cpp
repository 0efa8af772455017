// The keys of the control sockets.
#include "daemon/config/key.hpp"

namespace pcscf::daemon {

void add_management_keys(std::vector<Key>& keys, Config& config) {
  const auto group = plain_word("-._", 64);
  keys.push_back(key("management.group", config.management.group, group,
                     "The Unix group, by name or number, with full access. Unset, it is the one pcscfd starts in."));
  keys.push_back(key("management.read_only_group", config.management.read_only_group, group,
                     "The group that may look, but change nothing and see neither messages nor keys."));
}

}  // namespace pcscf::daemon
