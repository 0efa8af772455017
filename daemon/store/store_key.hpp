// The key that records are sealed under.
#pragma once

#include <string>

#include "common/secret/secret.hpp"
#include "daemon/monitoring/alarms.hpp"

namespace pcscf::daemon {

class StoreKey {
 public:
  /// A key that is absent or damaged is replaced by a new one; a damaged file is set aside, with an alarm. Throws
  /// std::runtime_error if the file cannot be read, or is from a newer pcscfd.
  StoreKey(std::string path, Alarms& alarms);

  const HashKey& key() const { return key_; }
  const std::string& path() const { return path_; }
  /// Empty once the key is in its file, and otherwise why it is not.
  std::string save();

 private:
  std::string path_;
  HashKey key_;
  bool is_saved_ = false;
};

}  // namespace pcscf::daemon
