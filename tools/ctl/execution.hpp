// Runs one command and shows its reply.
#pragma once

#include <string>

#include "daemon/commands/command.hpp"
#include "tools/ctl/failure.hpp"

namespace pcscf::ctl {

struct Options {
  std::string socket = "/run/pcscfd/control.sock";
  bool json = false;
  bool paged = false;
};

/// What goes wrong is told on standard error.
ExitStatus execute(const commands::Words& words, const Options& options);
ExitStatus complain(ExitStatus status, const std::string& message);

}  // namespace pcscf::ctl
