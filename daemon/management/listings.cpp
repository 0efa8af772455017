// Streams a walk's batches. The next is made only when the client has room for it.
#include <nlohmann/json.hpp>

#include "daemon/management/handlers.hpp"
#include "daemon/management/walk.hpp"

namespace pcscf::daemon {
namespace {

void continue_listing(ShardRequests& shards, const CallPointer& call, const std::shared_ptr<Walk>& walk) {
  if (walk->has_more || walk->cursor.shard >= shards.count()) {
    return call->finish({{"count", walk->count}, {"next", walk->has_more ? Json(walk->cursor.to_string()) : Json()}});
  }
  shards.run(
      walk->cursor.shard, call, [walk](const ShardParts& shard) { return walk->step(shard); },
      [&shards, call, walk] {
        call->send_text(walk->take_batch());
        call->when_ready([&shards, call, walk] { call->attempt([&] { continue_listing(shards, call, walk); }); });
      });
}

}  // namespace

void add_listing_handlers(Commands& commands) {
  const auto lister = [&shards = commands.shards()](Listed listed) {
    return [&shards, listed](const CallPointer& call) {
      continue_listing(shards, call, std::make_shared<Walk>(listed, call->arguments()));
    };
  };
  commands.on("show registrations", lister(Listed::registrations));
  commands.on("show sas", lister(Listed::sa_sets));
  commands.on("show calls", lister(Listed::calls));
}

}  // namespace pcscf::daemon
