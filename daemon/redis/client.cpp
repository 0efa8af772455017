#include "daemon/redis/client.hpp"

#include "daemon/redis/layout.hpp"

namespace pcscf::daemon {

RedisClient::RedisClient(RedisAccess& access) : access_(access) {
  const std::string prefix = "pcscf:" + access.settings().name + ':';
  for (const char* part : {"meta", "records", "log", "aside"}) keys_.push_back(prefix + part);
}

RedisReply RedisClient::run(std::string_view script, const RedisCommand& arguments) {
  const Endpoint master = access_.master();
  try {
    if (!connection_ || master != server_) {
      connection_ = access_.connect(master);
      server_ = master;
      connected_at_ = steady_now();
      digests_.clear();
    }
    std::string& digest = digests_[script];
    if (digest.empty()) digest = connection_->call({"SCRIPT", "LOAD", std::string(lua_prelude).append(script)}).text;
    RedisCommand command{"EVALSHA", digest, "4", keys_[0], keys_[1], keys_[2], keys_[3]};
    command.insert(command.end(), arguments.begin(), arguments.end());
    RedisReply reply = connection_->call(command);
    access_.report(master, "");
    return reply;
  } catch (const RedisError& error) {
    connection_.reset();
    access_.report(master, error.what());
    throw RedisError("Redis at " + master.to_string() + ": " + error.what());
  }
}

}  // namespace pcscf::daemon
