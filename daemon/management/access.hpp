// Who may reach the control sockets, and the record of what they did.
#pragma once

#include <vector>

#include "daemon/management/call.hpp"
#include "daemon/management/control_socket.hpp"
#include "daemon/management/settings.hpp"

namespace pcscf::daemon {

/// The sockets to make. If a group is named, `run_dir` is opened for passing through. Throws std::runtime_error.
std::vector<ControlSocket::Place> prepare_places(const std::string& run_dir, const ManagementSettings& settings);

/// Logs who began a command, and returns what logs its outcome.
Call::Witness audit(const Caller& caller, const commands::Invocation& invocation);

}  // namespace pcscf::daemon
