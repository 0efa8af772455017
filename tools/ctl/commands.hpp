// The commands that pcscfctl knows, and how their results are shown.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "tools/ctl/table.hpp"

namespace pcscf::ctl {

struct Command {
  std::string name;
  std::string help;
  /// What the daemon is asked.
  std::vector<std::string> request;
  Table (*tabulate)(const nlohmann::json& result);
  /// The words after its one-word name go to pcscfd as they are.
  bool takes_arguments = false;
};

const std::vector<Command>& commands();

}  // namespace pcscf::ctl
