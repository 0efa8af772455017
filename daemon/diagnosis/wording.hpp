// Findings and evidence in plain words. Text from the network has its keys masked.
#pragma once

#include <string>
#include <string_view>

#include "daemon/diagnosis/cause.hpp"

namespace pcscf::daemon {

struct Explanation {
  std::string why;
  /// What to check. Empty if nothing is wrong.
  std::string check;
};

std::string_view name(Cause cause);
Explanation explain(const Finding& finding);
std::string narrate(const LogbookEntry& entry);

}  // namespace pcscf::daemon
