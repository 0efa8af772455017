#include "tests/dataplane/live/running_path.hpp"

#include <gtest/gtest.h>

namespace pcscf::dataplane {

struct RunningPath::Recorder : Receiver {
  Recorder(RunningPath& owner, unsigned number) : path(owner), index(number) {}

  void on_message(const Flow& flow, std::string_view message) override {
    if (message.starts_with('!')) path.path_->shard(index).send(flow, "refused\n");
    record(path.deliveries_, flow, message);
  }
  std::optional<unsigned> owner_of(std::string_view message) override {
    if (message.empty() || message[0] < '0' || message[0] > '9') return std::nullopt;
    return message[0] - '0';
  }
  Frame frame(std::string_view received) override {
    const size_t end = received.substr(0, max_message_size).find('\n');
    return end == received.npos ? Frame{} : Frame{end + 1, received.starts_with('!')};
  }
  void on_undelivered(const Flow& flow, std::string_view message) override { record(path.undelivered_, flow, message); }
  void on_stream_closed(const Flow& flow) override { record(path.closed_, flow, ""); }
  void on_sa_wear(SaSetId id, SaWear wear) override {
    record(path.wear_, {.sa_set = id}, wear == SaWear::high ? "high" : "exhausted");
  }

  void record(std::deque<Delivery>& list, const Flow& flow, std::string_view text) {
    const std::lock_guard lock(path.mutex_);
    list.push_back({index, flow, std::string(text)});
  }

  RunningPath& path;
  unsigned index;
};

RunningPath::RunningPath(const Settings& settings, const MakeEngines& engines)
    : path_(start_fast_path(settings, engines)), tasks_(settings.shards) {
  path_->launch([this](unsigned index, Shard& shard) { loop(index, shard); });
}

RunningPath::~RunningPath() {
  stopping_ = true;
  path_->join();
  if (!testing::Test::HasFailure() && std::uncaught_exceptions() == 0) return;
  for (size_t index = 0; index < counter_info.size(); ++index) {
    const uint64_t value = count(static_cast<Counter>(index));
    if (value != 0) std::cout << "  " << counter_info[index].name << ' ' << value << '\n';
  }
}

void RunningPath::loop(unsigned index, Shard& shard) {
  Recorder receiver(*this, index);
  while (!stopping_) {
    if (const auto* const task = tasks_[index].load()) {
      (*task)(shard);
      tasks_[index] = nullptr;
    }
    if (!shard.poll(receiver, steady_now())) shard.rest();
  }
}

void RunningPath::on_shard(unsigned index, const std::function<void(Shard&)>& task) {
  tasks_.at(index) = &task;
  if (!eventually([&] { return tasks_[index] == nullptr; })) std::abort();
}

void RunningPath::send(const Flow& flow, std::string_view text, unsigned index) {
  on_shard(index, [&](Shard& shard) { shard.send(flow, text); });
}

Delivery RunningPath::take(std::deque<Delivery>& from) {
  std::optional<Delivery> delivery;
  const auto arrived = [&] {
    const std::lock_guard lock(mutex_);
    if (from.empty()) return false;
    delivery = std::move(from.front());
    from.pop_front();
    return true;
  };
  if (!eventually(arrived)) throw std::runtime_error("no message was delivered");
  return *delivery;
}

uint64_t RunningPath::count(Counter counter) const {
  uint64_t sum = 0;
  for (unsigned index = 0; index < tasks_.size(); ++index) {
    sum += path_->shard(index).counters().values[static_cast<size_t>(counter)];
  }
  return sum;
}

bool RunningPath::reaches(Counter counter, uint64_t value) const {
  return eventually([&] { return count(counter) >= value; }) && count(counter) == value;
}

void expect_round_trip(RunningPath& path, const Socket& peer, Side side, const Endpoint& local, size_t size) {
  SCOPED_TRACE(local.to_string() + ", " + std::to_string(size) + " bytes");
  const std::string text = text_of_size(size);
  peer.send(local, text);
  const Delivery delivery = path.next();
  EXPECT_TRUE(delivery.text == text);
  EXPECT_EQ(delivery.flow, (Flow{.side = side, .local = local, .remote = delivery.flow.remote}));
  path.send(delivery.flow, text, delivery.shard);
  const Received answer = peer.receive();
  EXPECT_TRUE(text_of(answer.bytes) == text);
  EXPECT_EQ(answer.from, local);
}

}  // namespace pcscf::dataplane
