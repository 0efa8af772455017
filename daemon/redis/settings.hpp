// How to reach Redis.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"

namespace pcscf::daemon {

struct RedisLogin {
  /// Empty for Redis's `default` user.
  std::string user;
  /// The password stays out of the configuration, which is listed and copied about.
  std::string password_file;
};

struct RedisSettings {
  /// One server, or the Sentinels that know it as `master_name`.
  Endpoint server;
  std::vector<Endpoint> sentinels;
  std::string master_name = "pcscf";
  RedisLogin login;
  RedisLogin sentinel_login;
  /// What our keys are filed under.
  std::string name = "default";
  Duration timeout{500};
  uint32_t log_records = 100'000;

  bool enabled() const { return server.port != Port::none || !sentinels.empty(); }
};

}  // namespace pcscf::daemon
