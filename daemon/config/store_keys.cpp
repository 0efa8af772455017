// The keys for the store.
#include "daemon/config/key.hpp"

namespace pcscf::daemon {

void add_store_keys(std::vector<Key>& keys, Config& config) {
  keys.push_back(key("store.backend", config.store.backend, choice<StoreSettings::Backend>({"sqlite", "none"}),
                     "Where registrations, SAs and calls are kept for a [restart](reliability.md#restart)."));
  keys.push_back(key("store.key_file", config.store.key_file, any_text("path", 1024),
                     "The key that they are encrypted under, made if absent. Unset, `store.key` in `node.state_dir`."));
  keys.push_back(key("store.patience_ms", config.control.store_patience, duration(Duration{1}, 50, 30'000),
                     "How long the 200 to a REGISTER waits for the store. A longer write raises `store_failing`."));
}

}  // namespace pcscf::daemon
