// A file with one key. Version 1 is one line: "MAGIC 1 KEY CHECK". KEY is 32 hex digits. CHECK is 16: the SipHash of
// MAGIC under KEY, as a number.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/secret/secret.hpp"

namespace pcscf::daemon {

/// Empty if the file is damaged. Throws std::runtime_error if it cannot be read, or is from a newer pcscfd.
std::optional<HashKey> read_key_file(const std::string& path, std::string_view magic);

/// Does nothing if the file exists. Throws std::runtime_error.
void create_key_file(const std::string& path, std::string_view magic, const HashKey& key);

}  // namespace pcscf::daemon
