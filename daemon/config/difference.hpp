// A configuration as an operator is shown it, and how two differ.
#pragma once

#include <string>
#include <vector>

#include "daemon/config/config.hpp"

namespace pcscf::daemon {

struct KeyChange {
  std::string path;
  /// As a file would have them, but without secrets.
  std::string from;
  std::string to;
  bool is_changed;
  bool is_reloadable;
};

/// An entry for every key, in the manual's order.
std::vector<KeyChange> compare(Config from, Config to);

}  // namespace pcscf::daemon
