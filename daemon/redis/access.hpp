// What all our connections to Redis share: the passwords, and where the master is.
#pragma once

#include <mutex>
#include <optional>
#include <thread>

#include "daemon/monitoring/health.hpp"
#include "daemon/redis/connection.hpp"
#include "daemon/redis/settings.hpp"

namespace pcscf::daemon {

/// With Sentinels, a thread keeps asking them, so that a silent one delays no command. Any thread may call.
class RedisAccess {
 public:
  /// Throws std::runtime_error if a password cannot be read. The arguments outlive it.
  RedisAccess(const RedisSettings& settings, Health& health);
  ~RedisAccess();

  const RedisSettings& settings() const { return settings_; }
  /// Throws RedisError if no Sentinel has named one yet.
  Endpoint master() const;
  /// Logged in. Throws RedisError, also if the server is a replica.
  RedisConnection connect(const Endpoint& server) const;
  /// Lists the master among the peers; `trouble` is empty if it is up.
  void report(const Endpoint& server, const std::string& trouble);

 private:
  struct Opinion {
    Endpoint master;
    uint64_t epoch = 0;
  };

  std::optional<Opinion> ask(const Endpoint& sentinel, std::optional<RedisConnection>& connection);
  void ask_all();

  const RedisSettings& settings_;
  Health& health_;
  std::string password_;
  std::string sentinel_password_;
  std::vector<std::optional<RedisConnection>> sentinels_;
  mutable std::mutex mutex_;
  Endpoint master_;
  uint64_t epoch_ = 0;
  std::jthread thread_;
};

}  // namespace pcscf::daemon
