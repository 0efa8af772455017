// The initial values are the defaults.
#pragma once

#include <cstdint>
#include <string>

namespace pcscf::daemon {

struct StoreSettings {
  enum class Backend : uint8_t { sqlite, none };

  Backend backend = Backend::sqlite;
  /// Empty means `store.key` in the state folder.
  std::string key_file;
};

}  // namespace pcscf::daemon
