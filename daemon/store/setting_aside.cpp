#include "daemon/store/setting_aside.hpp"

#include <filesystem>

namespace pcscf::daemon {

std::string set_file_aside(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  std::string aside;
  for (unsigned serial = 1; aside.empty() || fs::exists(aside, error); ++serial)
    aside = path + ".aside-" + std::to_string(serial);
  // The log first: left behind, it would be taken for that of the next database.
  fs::rename(path + "-wal", aside + "-wal", error);
  fs::rename(path, aside, error);
  return error ? "it cannot be renamed: " + error.message() : "it is kept as " + aside;
}

}  // namespace pcscf::daemon
