// Who may manage the daemon.
#pragma once

#include <string>

namespace pcscf::daemon {

/// Each is a group's name or number, or empty.
struct ManagementSettings {
  std::string group;
  std::string read_only_group;
};

}  // namespace pcscf::daemon
