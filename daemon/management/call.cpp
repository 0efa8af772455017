#include "daemon/management/call.hpp"

#include <nlohmann/json.hpp>

namespace pcscf::daemon {
namespace {

constexpr size_t congested_backlog = 256 << 10;

}  // namespace

std::string ascii_json(const Json& value) { return value.dump(-1, ' ', true, Json::error_handler_t::replace); }

Call::Call(commands::Arguments arguments, std::shared_ptr<Channel> channel, Witness witness)
    : arguments_(std::move(arguments)), channel_(std::move(channel)), witness_(std::move(witness)) {}

Call::~Call() {
  try {
    fail("stopped");
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): there is no way left to tell the client.
  }
}

void Call::finish(const Json& result) { end({{"result", result}}, true, witness_ ? ascii_json(result) : ""); }

void Call::fail(const std::string& why, Failure failure) {
  if (ended_) return;
  Json reply{{"error", why}};
  if (failure != Failure::other) reply["code"] = failure == Failure::denied ? "denied" : "not_found";
  end(reply, false, why);
}

void Call::fail_with(const Json& result, const std::string& why) {
  end({{"error", why}, {"detail", result}}, false, why);
}

void Call::end(const Json& reply, bool succeeded, const std::string& outcome) {
  if (std::exchange(ended_, true)) return;
  if (witness_) witness_(succeeded, outcome);
  // The channel's callbacks may be all that holds this call, so they go last.
  const auto held = std::pair(std::move(channel_->on_drained), std::move(channel_->on_stop));
  channel_->write(ascii_json(reply), true);
}

void Call::attempt(const std::function<void()>& work) {
  try {
    work();
  } catch (const NotFound& error) {
    fail(error.what(), Failure::not_found);
  } catch (const std::exception& error) {
    fail(error.what());
  }
}

void Call::send(const Json& part) { send_text(ascii_json(part)); }

void Call::send_text(const std::string& part) {
  if (!ended_) channel_->write("{\"part\":" + part + '}', false);
}

bool Call::is_congested() const { return channel_->backlog() >= congested_backlog; }

void Call::when_ready(std::function<void()> resume) {
  if (is_stopped()) return;
  if (!is_congested()) return resume();
  channel_->on_drained = std::move(resume);
}

void Call::on_stop(std::function<void()> callback) {
  if (ended_) return;
  if (channel_->stopped) return callback();
  channel_->on_stop = std::move(callback);
}

}  // namespace pcscf::daemon
