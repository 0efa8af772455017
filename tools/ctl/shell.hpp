// The interactive shell.
#pragma once

#include "tools/ctl/execution.hpp"

namespace pcscf::ctl {

/// Runs commands until "exit" or Ctrl-D. Each has a connection of its own, so the shell outlives the daemon's restart.
void run_shell(const Options& options);

}  // namespace pcscf::ctl
