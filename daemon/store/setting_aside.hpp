// Nothing is deleted for being damaged.
#pragma once

#include <string>

namespace pcscf::daemon {

/// Renames `path` to the first free of `path`.aside-1, -2 and so on, with SQLite's log if it has one. Returns a clause
/// that tells the operator what was done.
std::string set_file_aside(const std::string& path);

}  // namespace pcscf::daemon
