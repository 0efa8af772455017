// The key that signs Path and Record-Route tokens, kept so that they stay valid across a restart.
#pragma once

#include <string>

#include "common/secret/secret.hpp"

namespace pcscf::daemon {

/// Reads `token.key` in `state_dir`, making it first if it is absent. Throws std::runtime_error, and changes nothing,
/// if the file is damaged.
HashKey load_token_key(const std::string& state_dir);

}  // namespace pcscf::daemon
