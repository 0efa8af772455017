// The connection to one Diameter peer: capabilities, watchdog, disconnection and reconnection (RFC 6733 5, RFC
// 3539 3.4).
#pragma once

#include "common/secret/random.hpp"
#include "daemon/diameter/base.hpp"
#include "daemon/rx/counters.hpp"
#include "daemon/rx/settings.hpp"
#include "daemon/rx/world.hpp"

namespace pcscf::rx {

/// What the client and its peers share.
struct Context {
  const Settings& settings;
  World& world;
  Counters& counters;
  Random& random;
  Time now{};
  diameter::Identity self{settings.origin_host, settings.origin_realm};
  /// For both identifiers of a request. Its random start keeps them from repeating soon after a restart.
  uint32_t next_id = static_cast<uint32_t>(random.next());
};

class Peer {
 public:
  Peer(Context& context, size_t index) : context_(context), index_(index) {}

  void start();
  /// Says goodbye, and stays away until the next `start`.
  void stop();

  void on_time();
  void on_connected(const IpAddress& local);
  void on_closed(const std::string& why);
  /// Calls `take` for each whole message that is not the connection's own business.
  void on_bytes(std::string_view bytes, const std::function<void(const diameter::Message&)>& take);
  /// A request sent at `sent` has had no answer. If nothing else has come since, the watchdog asks at once.
  void on_silence(Time sent);

  void write(std::string_view message) { context_.world.write(index_, message); }

  bool is_up() const { return state_ == State::open; }
  bool is_stopped() const { return state_ == State::stopped; }
  /// Whether the answers to what was sent may still come.
  bool may_answer() const { return is_up() || state_ == State::leaving; }
  /// In its first attempt, which requests wait for.
  bool is_starting() const { return starting_; }
  const std::string& host() const { return host_; }
  /// Changes whenever a connection ends.
  uint64_t connection() const { return connection_; }

 private:
  enum class State : uint8_t { stopped, waiting, connecting, greeting, proving, open, suspect, leaving };

  void enter(State state, Duration limit);
  void connect();
  void hang_up();
  void fail(const std::string& why);
  void retry_later(const std::string& why);
  void come_up();

  /// False if the message is for the client.
  bool handle(const diameter::Message& message);
  void handle_capabilities(const diameter::Message& answer);
  void handle_watchdog_answer();
  void handle_disconnect(const diameter::Message& request);
  void send_watchdog(Duration limit);
  diameter::Writer start_request(uint32_t command);
  Duration watchdog_interval();

  Context& context_;
  size_t index_;
  State state_ = State::stopped;
  Time deadline_;
  Time last_heard_;
  Duration back_off_{};
  std::string host_;
  std::string received_;
  uint64_t connection_ = 0;
  bool starting_ = false;
  bool has_been_up_ = false;
  bool watchdog_pending_ = false;
  unsigned proofs_ = 0;
};

}  // namespace pcscf::rx
