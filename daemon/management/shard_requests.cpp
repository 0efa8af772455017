#include "daemon/management/shard_requests.hpp"

#include <asio/io_context.hpp>
#include <asio/steady_timer.hpp>
#include <list>

#include "common/plane/sharding.hpp"

namespace pcscf::daemon {
namespace {

constexpr std::chrono::seconds shard_patience{5};
/// So that a pause of the whole process is not taken for a silent shard.
constexpr unsigned least_polls = 1000;
/// Only a stuck shard comes near it.
constexpr size_t max_unanswered = 16384;

struct Progress {
  enum class State : uint8_t { under_way, done, failed };

  std::atomic<State> state = State::under_way;
  std::atomic<uint64_t> steps = 0;
  /// Nobody waits for it any more.
  std::atomic<bool> abandoned = false;
  /// Set before `state`.
  std::exception_ptr error;
};

}  // namespace

// The answers are polled for, so that giving one costs a shard neither a lock nor a system call.
struct ShardRequests::Waiting {
  struct Request {
    std::shared_ptr<Progress> progress;
    CallPointer call;
    std::function<void()> then;
    Time last_moved = steady_now();
    uint64_t steps_seen = 0;
    unsigned polls_unmoved = 0;
  };

  explicit Waiting(asio::io_context& io) : timer(io) {}

  void arm() {
    if (requests.empty() || std::exchange(armed, true)) return;
    timer.expires_after(Duration{1});
    timer.async_wait([this](std::error_code cancelled) {
      if (cancelled) return;
      for (auto at = requests.begin(); at != requests.end();) at = settle(*at) ? requests.erase(at) : std::next(at);
      armed = false;
      arm();
    });
  }

  static bool settle(Request& request) {
    const Progress& progress = *request.progress;
    const Progress::State state = progress.state.load(std::memory_order_acquire);
    if (state == Progress::State::under_way) {
      if (request.call && request.call->is_stopped()) request.progress->abandoned = true;
      const uint64_t steps = progress.steps.load(std::memory_order_relaxed);
      if (std::exchange(request.steps_seen, steps) != steps) {
        request.last_moved = steady_now();
        request.polls_unmoved = 0;
      }
      if (request.call && ++request.polls_unmoved > least_polls && steady_now() - request.last_moved > shard_patience) {
        std::exchange(request.call, nullptr)
            ->fail("a shard is not responding; a change may or may not take effect, so check and give it again");
        request.then = nullptr;
      }
      return false;
    }
    if (request.call) {
      request.call->attempt([&] { progress.error ? std::rethrow_exception(progress.error) : request.then(); });
    } else if (request.then && state == Progress::State::done) {
      request.then();
    }
    return true;
  }

  asio::steady_timer timer;
  bool armed = false;
  std::list<Request> requests;
};

ShardRequests::ShardRequests(asio::io_context& io, std::span<Errands> shards)
    : shards_(shards), waiting_(std::make_unique<Waiting>(io)) {}

ShardRequests::~ShardRequests() = default;

unsigned ShardRequests::owner_of(const IpAddress& ue) const { return shard_of(bucket_of(ue), count()); }

void ShardRequests::run(unsigned shard, const CallPointer& call, Errands::Step step, std::function<void()> then) {
  // Only readers are turned away, so that they cannot keep a change from some of the shards.
  if (call && call->caller().read_only && waiting_->requests.size() >= max_unanswered)
    return call->fail("a shard is not responding");
  const auto progress = std::make_shared<Progress>();
  waiting_->requests.push_back({progress, call, std::move(then)});
  shards_[shard].post([progress, work = std::move(step)](const ShardParts& parts) {
    try {
      progress->steps.fetch_add(1, std::memory_order_relaxed);
      if (!work(parts)) {
        if (progress->abandoned) throw std::runtime_error("stopped");
        return false;
      }
      progress->state.store(Progress::State::done, std::memory_order_release);
    } catch (const std::exception&) {
      progress->error = std::current_exception();
      progress->state.store(Progress::State::failed, std::memory_order_release);
    }
    return true;
  });
  waiting_->arm();
}

}  // namespace pcscf::daemon
