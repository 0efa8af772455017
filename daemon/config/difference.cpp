#include "daemon/config/difference.hpp"

#include "daemon/config/key.hpp"

namespace pcscf::daemon {
namespace {

std::string without_secrets(const Key& key, std::string value) {
  if (key.is_secret && value != "\"\"" && value != "[]") return "(secret)";
  // A memif device has one among its arguments.
  constexpr std::string_view argument = ",secret=";
  if (const size_t at = value.find(argument); at != value.npos) value = value.substr(0, at) + ",(secret)\"";
  return value;
}

}  // namespace

std::vector<KeyChange> compare(Config from, Config to) {
  const std::vector<Key> before = keys_of(from);
  const std::vector<Key> after = keys_of(to);
  std::vector<KeyChange> all;
  for (size_t i = 0; i < before.size(); ++i) {
    const Key& key = before[i];
    const std::string was = key.show();
    const std::string is = after[i].show();
    all.push_back({key.path, without_secrets(key, was), without_secrets(key, is), was != is, key.is_reloadable});
  }
  return all;
}

}  // namespace pcscf::daemon
