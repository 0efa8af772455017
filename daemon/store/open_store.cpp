#include "daemon/store/open_store.hpp"

#include "daemon/redis/redis_store.hpp"
#include "daemon/sqlite/sqlite_store.hpp"

namespace pcscf::daemon {

std::unique_ptr<Store> open_store(const Config& config, Health& health) {
  if (config.store.backend == StoreSettings::Backend::none) return nullptr;
  if (config.redis.enabled()) return std::make_unique<RedisStore>(config.redis, health, config.redundancy.enabled());
  return open_sqlite_store(config.state_dir + "/state.db", health.alarms);
}

}  // namespace pcscf::daemon
