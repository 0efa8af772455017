#include "daemon/store/stamp.hpp"

#include <fstream>
#include <string>

#include "common/secret/secret.hpp"

namespace pcscf::daemon {
namespace {

uint64_t read_boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id.empty() ? 0 : keyed_hash(HashKey{}, id.data(), id.size());
}

}  // namespace

Moment Moment::now() {
  static const uint64_t this_boot = read_boot_id();
  return {this_boot, steady_now(), duration_cast<Duration>(std::chrono::system_clock::now().time_since_epoch())};
}

}  // namespace pcscf::daemon
