// How a command can end.
#pragma once

#include <stdexcept>
#include <string>

namespace pcscf::ctl {

enum ExitStatus {
  done = 0,
  failed = 1,
  wrong_usage = 2,
  unreachable = 3,
  denied = 4,
  not_found = 5,
  interrupted = 130
};

struct Failure : std::runtime_error {
  Failure(ExitStatus exit_status, const std::string& message) : std::runtime_error(message), status(exit_status) {}

  ExitStatus status;
};

}  // namespace pcscf::ctl
