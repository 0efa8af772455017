#include "daemon/store/store_key.hpp"

#include <unistd.h>

#include <stdexcept>
#include <utility>

#include "common/secret/random.hpp"
#include "daemon/state/key_file.hpp"
#include "daemon/store/setting_aside.hpp"

namespace pcscf::daemon {
namespace {

constexpr std::string_view store_key_magic = "pcscfd-store-key";

}  // namespace

StoreKey::StoreKey(std::string path, Alarms& alarms) : path_(std::move(path)) {
  if (access(path_.c_str(), F_OK) == 0) {
    if (const auto stored = read_key_file(path_, store_key_magic)) {
      key_ = *stored;
      is_saved_ = true;
      return;
    }
    alarms.raise(AlarmKind::store_damaged, path_, "the key is damaged, so a new one is made; " + set_file_aside(path_));
  }
  Random().fill(key_);
  save();
}

std::string StoreKey::save() {
  if (is_saved_) return {};
  try {
    create_key_file(path_, store_key_magic, key_);
    const auto stored = read_key_file(path_, store_key_magic);
    is_saved_ = stored && *stored == key_;
    return is_saved_ ? "" : path_ + " has another key than the one in use";
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

}  // namespace pcscf::daemon
