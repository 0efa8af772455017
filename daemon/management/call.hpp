// One command under way. For the service thread only.
#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>

#include "daemon/commands/parsing.hpp"
#include "daemon/management/channel.hpp"

namespace pcscf::daemon {

using commands::Json;

/// pcscfctl's exit status tells them apart.
enum class Failure : uint8_t { other, denied, not_found };

/// A handler, or what follows from a shard's answer, may throw this or any other std::exception to fail its call.
struct NotFound : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// On one line, with bytes that are no UTF-8 replaced.
std::string ascii_json(const Json& value);

/// It lasts while something holds it. If it is dropped unfinished, the client is told that it was stopped.
class Call {
 public:
  /// Told the result, or the error, as text.
  using Witness = std::function<void(bool succeeded, const std::string& outcome)>;

  Call(commands::Arguments arguments, std::shared_ptr<Channel> channel, Witness witness = {});
  Call(const Call&) = delete;
  ~Call();

  const commands::Arguments& arguments() const { return arguments_; }
  const Caller& caller() const { return channel_->caller; }

  /// The first of these ends the call. Whatever comes after it is ignored.
  void finish(const Json& result);
  void fail(const std::string& why, Failure failure = Failure::other);
  /// The client is shown `result` all the same.
  void fail_with(const Json& result, const std::string& why);
  /// Runs `work`, and fails the call if that throws.
  void attempt(const std::function<void()>& work);

  /// A part ahead of the result. Send none while `is_congested`: wait, or count what is lost.
  void send(const Json& part);
  /// The same, from `ascii_json`.
  void send_text(const std::string& part);
  bool is_congested() const;
  /// Calls `resume` when the call is not congested, which may be at once, or never if it is stopped first.
  void when_ready(std::function<void()> resume);

  /// The client has pressed Ctrl-C or gone, or the call has ended.
  bool is_stopped() const { return ended_ || channel_->stopped; }
  /// Calls `callback` once when the client does so, or at once if it has. It may hold the call, and should finish it.
  void on_stop(std::function<void()> callback);

 private:
  void end(const Json& reply, bool succeeded, const std::string& outcome);

  commands::Arguments arguments_;
  std::shared_ptr<Channel> channel_;
  Witness witness_;
  bool ended_ = false;
};

using CallPointer = std::shared_ptr<Call>;

}  // namespace pcscf::daemon
