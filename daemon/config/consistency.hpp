// The rules that span several keys.
#pragma once

#include <map>
#include <set>
#include <string>

#include "daemon/config/config.hpp"

namespace pcscf::daemon {

/// Where a file sets each key and group.
using KeyLines = std::map<std::string, unsigned>;

/// A rule that involves a key that is `misspelt` or already among `problems` is passed over, so that one mistake
/// gives one message.
void check_consistency(const Config& config, const KeyLines& lines, const std::set<std::string>& misspelt,
                       Problems& problems);

}  // namespace pcscf::daemon
