// The waiting room between two rings that drop when full, on a virtual clock, with a cost for each thing that it does.
#include <gtest/gtest.h>

#include <queue>

#include "common/secret/random.hpp"
#include "control/overload/waiting_room.hpp"

namespace pcscf::control {
namespace {

using Nanos = std::chrono::nanoseconds;
using namespace std::chrono_literals;

/// A call brings its INVITE and ten more messages, each `gap` after the one before was served.
class ShardModel {
 public:
  static constexpr size_t ring_size = 1024;
  static constexpr size_t burst = 64;
  static constexpr char last_step = 10;
  static constexpr char refusal_ack = 11;
  // Together the 51 us that a call takes. Their split is assumed, and with it the 5.5 us for refusing one.
  static constexpr Nanos per_frame = 1000ns;
  static constexpr Nanos per_message = 3000ns;
  static constexpr Nanos per_invite = 9000ns;
  static constexpr Nanos per_refusal = 2500ns;
  static constexpr Nanos per_turn = 300ns;
  static constexpr Nanos per_call = 12 * per_frame + per_invite + 10 * per_message;
  static constexpr Nanos per_refused_call = 3 * per_frame + per_refusal;

  explicit ShardModel(Nanos gap) : gap_(gap) {}

  /// Offers `factor` times the capacity, and returns the share of it that is completed once the load has settled.
  double offer(double factor) {
    const Nanos settled = now_ + 20 * gap_ + 300ms;
    const Nanos end = settled + 500ms + 30 * gap_;
    uint64_t before = 0;
    for (Nanos next = now_; now_ < end; turn()) {
      for (; next <= now_; next += Nanos{random_.below(static_cast<uint32_t>(2.0 * per_call.count() / factor))})
        coming_.push({next, 0});
      if (now_ < settled) before = completed_;
    }
    return static_cast<double>(completed_ - before) * per_call / (end - settled);
  }

  uint64_t lost_in_rings = 0;
  uint64_t refused = 0;
  uint64_t dialogs_refused = 0;

 private:
  struct Ring {
    std::deque<char> steps;
    size_t frames = 0;
    uint32_t run = 0;
    Time empty_at{1s};
  };

  static size_t frames_of(char step) { return step == 0 ? 2 : 1; }
  Time clock() const { return Time{std::chrono::duration_cast<Duration>(now_)}; }

  void fill_rings() {
    for (; !coming_.empty() && coming_.top().first <= now_; coming_.pop()) {
      const char step = coming_.top().second;
      Ring& ring = rings_[step == refusal_ack ? 0 : step % 2];
      if (ring.frames + frames_of(step) > ring_size) {
        ++lost_in_rings;
        continue;
      }
      ring.frames += frames_of(step);
      ring.steps.push_back(step);
    }
  }

  void turn() {
    now_ += per_turn;
    fill_rings();
    InputBacklog backlog{clock()};
    std::string taken;
    for (Ring& ring : rings_) {
      size_t frames = 0;
      for (; frames < burst && !ring.steps.empty(); ring.steps.pop_front()) {
        frames += frames_of(taken.append(1, ring.steps.front()).back());
      }
      ring.frames -= frames;
      now_ += frames * per_frame;
      backlog.since = std::min(backlog.since, ring.empty_at);
      ring.run = frames < burst ? 0 : ring.run + static_cast<uint32_t>(frames);
      backlog.run = std::max(backlog.run, ring.run);
      if (ring.run == 0) ring.empty_at = clock();
    }
    if (taken.empty() && room_.size() == 0) now_ += 20us;
    room_.begin_turn(backlog, clock());
    for (const char step : taken) take(step);
    while (const auto waiting = room_.take()) waiting->overdue ? refuse() : serve(waiting->text[0]);
  }

  void take(char step) {
    if (step == refusal_ack) return;
    const Lane lane = step == 0 ? Lane::requests : Lane::dialogs;
    if (!room_.must_wait(lane)) return serve(step);
    if (!room_.is_late(lane) && room_.add(lane, {}, {&step, 1})) return;
    step == 0 ? refuse() : void(++dialogs_refused);
  }

  void serve(char step) {
    now_ += step == 0 ? per_invite : per_message;
    if (step == last_step) return void(++completed_);
    coming_.push({now_ + gap_ / 2 + Nanos{random_.below(static_cast<uint32_t>(gap_.count()))}, step + 1});
  }

  void refuse() {
    ++refused;
    now_ += per_refusal;
    coming_.push({now_ + gap_, refusal_ack});
  }

  const Nanos gap_;
  const OverloadSettings settings_;
  WaitingRoom room_{settings_};
  Random random_{1};
  Nanos now_ = 1s;
  std::priority_queue<std::pair<Nanos, char>, std::vector<std::pair<Nanos, char>>, std::greater<>> coming_;
  std::array<Ring, 2> rings_;
  uint64_t completed_ = 0;
};

TEST(OverloadModel, NothingIsRefusedJustBelowCapacity) {
  ShardModel model(5ms);
  EXPECT_NEAR(model.offer(0.9), 0.9, 0.03);
  EXPECT_EQ(model.refused + model.lost_in_rings, 0U);
}

TEST(OverloadModel, AtThreeTimesCapacityNoRingOverflowsAndAllTimeThatRefusingLeavesIsUsed) {
  const double refusal = 1.0 * ShardModel::per_refused_call / ShardModel::per_call;
  const double best = (1 - 3 * refusal) / (1 - refusal);
  for (const Nanos gap : {Nanos{200us}, Nanos{30ms}}) {
    ShardModel model(gap);
    EXPECT_NEAR(model.offer(3), best, 0.05) << gap.count();
    EXPECT_EQ(model.lost_in_rings, 0U) << gap.count();
    EXPECT_EQ(model.dialogs_refused, 0U) << gap.count();
  }
}

}  // namespace
}  // namespace pcscf::control
