// One thread's way to the Redis master, whichever server that is.
#pragma once

#include <map>
#include <optional>

#include "daemon/redis/access.hpp"

namespace pcscf::daemon {

/// A call throws RedisError; the next connects afresh.
class RedisClient {
 public:
  explicit RedisClient(RedisAccess& access);

  /// Runs a Lua script with our keys, as `layout.hpp` has them. `script` is a constant.
  RedisReply run(std::string_view script, const RedisCommand& arguments);

  /// When the present connection was made. What was read before then may have come from another master.
  Time connected_at() const { return connected_at_; }

 private:
  RedisAccess& access_;
  std::vector<std::string> keys_;
  Endpoint server_;
  std::optional<RedisConnection> connection_;
  Time connected_at_{};
  /// The digests of the scripts loaded over this connection.
  std::map<std::string_view, std::string> digests_;
};

}  // namespace pcscf::daemon
