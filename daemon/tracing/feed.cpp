#include "daemon/tracing/feed.hpp"

#include <algorithm>
#include <asio/io_context.hpp>
#include <asio/steady_timer.hpp>
#include <nlohmann/json.hpp>

#include "daemon/tracing/watch.hpp"

namespace pcscf::daemon {
namespace {

constexpr uint64_t max_feeds = 8;
/// So that other commands get their turn.
constexpr size_t sightings_per_round = 256;
/// More than pcapng adds to a packet, and than its file header.
constexpr uint64_t framing_bytes = 256;

class Feed : public std::enable_shared_from_this<Feed> {
 public:
  Feed(Commands& commands, std::span<ShardTap> taps, tracing::Counters& counters, CallPointer call, FeedPlan plan)
      : shards_(commands.shards()),
        taps_(taps),
        counters_(counters),
        call_(std::move(call)),
        plan_(std::move(plan)),
        timer_(commands.io()),
        heads_(taps.size()) {}

  void start() {
    counters_.add(tracing::Counter::traces);
    on_each_shard([](ShardTap& tap, const ShardParts& shard, const auto& watch) { tap.attach(shard, watch); },
                  [this] {
                    call_->send({{"kind", "start"}});
                    pump();
                  });
  }

 private:
  // Without the call, so that even a shard that answers late is detached from in the end.
  template <class Work>
  void on_each_shard(Work work, const std::function<void()>& then) {
    const auto missing = std::make_shared<size_t>(taps_.size());
    for (unsigned index = 0; index < taps_.size(); ++index) {
      const auto step = [work, tap = &taps_[index], watch = plan_.watches[index]](const ShardParts& shard) {
        work(*tap, shard, watch);
        return true;
      };
      shards_.run(index, nullptr, step, [self = shared_from_this(), missing, then] {
        if (--*missing == 0) then();
      });
    }
  }

  void pump() {
    if (call_->is_stopped()) ended_by_ = "request";
    if (steady_now() >= plan_.deadline) ended_by_ = "seconds";
    const bool has_more = ended_by_.empty() && pass_on();
    if (!ended_by_.empty() || limit_ != nullptr) return stop();
    timer_.expires_after(Duration{has_more ? 0 : 10});
    timer_.async_wait([self = shared_from_this()](std::error_code cancelled) {
      if (!cancelled) self->pump();
    });
  }

  /// The oldest that any shard has.
  std::optional<Sighting> next() {
    std::optional<Sighting>* oldest = nullptr;
    for (size_t shard = 0; shard < heads_.size(); ++shard) {
      std::optional<Sighting>& head = heads_[shard];
      if (!head) head = plan_.watches[shard]->ring.take();
      if (head && (oldest == nullptr || head->time < (*oldest)->time)) oldest = &head;
    }
    return oldest != nullptr ? std::exchange(*oldest, std::nullopt) : std::nullopt;
  }

  /// Returns whether more could be sent at once.
  bool pass_on() {
    for (size_t round = 0; round < sightings_per_round; ++round) {
      if (limit_ != nullptr || call_->is_congested()) {
        count_losses();
        return false;
      }
      const std::optional<Sighting> sighting = next();
      // A loss is told after what came before it, unless the reader never gets that far.
      if (!sighting || sent_ % 4096 == 4095) tell_losses();
      if (!sighting) return false;
      bytes_ += sighting->bytes.size() + framing_bytes;
      if (bytes_ > plan_.max_bytes) {
        limit_ = "megabytes";
        return false;
      }
      call_->send(as_json(*sighting, plan_.detail));
      if (++sent_ == plan_.max_count) limit_ = "count";
    }
    return true;
  }

  void add_losses(uint64_t count) {
    lost_ += count;
    counters_.add(tracing::Counter::trace_lost, count);
  }

  void count_losses() {
    for (const auto& watch : plan_.watches) add_losses(watch->ring.take_losses());
  }

  void tell_losses() {
    count_losses();
    if (lost_ != told_) call_->send({{"kind", "loss"}, {"lost", lost_ - std::exchange(told_, lost_)}});
  }

  void stop() {
    on_each_shard(
        [](ShardTap& tap, const ShardParts& shard, const auto& watch) { tap.detach(shard, watch.get()); },
        [this] {
          while (pass_on()) continue;
          while (next()) add_losses(limit_ == nullptr ? 1 : 0);
          counters_.set(tracing::Counter::traces, counters_.get(tracing::Counter::traces) - 1);
          call_->finish({{"sent", sent_}, {"lost", lost_}, {"ended_by", limit_ != nullptr ? limit_ : ended_by_}});
        });
  }

  ShardRequests& shards_;
  const std::span<ShardTap> taps_;
  tracing::Counters& counters_;
  const CallPointer call_;
  const FeedPlan plan_;
  asio::steady_timer timer_;
  std::vector<std::optional<Sighting>> heads_;
  uint64_t sent_ = 0;
  uint64_t bytes_ = framing_bytes;
  uint64_t lost_ = 0;
  uint64_t told_ = 0;
  /// Why it takes no more from the shards, and the limit that lets no more be sent.
  std::string_view ended_by_;
  const char* limit_ = nullptr;
};

}  // namespace

void start_feed(Commands& commands, std::span<ShardTap> taps, tracing::Counters& counters, const CallPointer& call,
                FeedPlan plan) {
  if (counters.get(tracing::Counter::traces) >= max_feeds)
    return call->fail(std::to_string(max_feeds) + " traces and captures are running, which is the limit");
  std::make_shared<Feed>(commands, taps, counters, call, std::move(plan))->start();
}

}  // namespace pcscf::daemon
