// Giving up root. Each function throws std::runtime_error with a message for the operator.
#pragma once

#include <string>

namespace pcscf::daemon {

/// Takes on the account `user`, unless that is empty, so that the files made from now on are its own. The capabilities
/// stay until `drop_privileges`. Call it before starting any thread.
void become_user(const std::string& user);

/// Leaves every thread only the capabilities that a running daemon needs. Returns a line for the log.
std::string drop_privileges();

/// Checks that we can still write in the folder that the configuration key `key` names, and use the files there.
void require_own_folder(const std::string& path, const std::string& key);

}  // namespace pcscf::daemon
