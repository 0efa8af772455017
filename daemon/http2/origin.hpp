// A client's way to one server: finds it, connects, and connects again.
#pragma once

#include <memory>
#include <vector>

#include "daemon/dns/resolver.hpp"
#include "daemon/http2/connection.hpp"

namespace pcscf::http2 {

class Origin : public std::enable_shared_from_this<Origin> {
 public:
  struct Setup {
    asio::io_context& io;
    daemon::Resolver& resolver;
    asio::ssl::context* tls;
    Duration patience;
    /// Set for a server to stay connected to. Others are connected to only for a request.
    std::function<void(bool up, const std::string& why)> on_state;
  };

  Origin(Uri root, Setup setup);
  ~Origin();

  /// Begins to connect, unless it is connected, connecting, or waiting after a failure.
  void connect();
  /// Waits for a connection that is being made, and fails at once while the server is down. `done` is called once, from
  /// the event loop. Returns a function that gives the request up.
  std::function<void()> request(const Uri& uri, Message message, ResultHandler done);

  bool is_at(const IpAddress& address) const;

 private:
  enum class State : uint8_t { idle, connecting, up, resting };
  struct Waiter {
    Uri uri;
    Message message;
    ResultHandler done;
    std::function<void()> cancel;
  };

  void try_address(size_t index, const std::string& why_not_last);
  void on_ready();
  void rest(const std::string& why);
  void turn_away(Waiter& waiter, const std::string& why);

  const Uri root_;
  const Setup setup_;
  asio::steady_timer timer_;
  State state_ = State::idle;
  std::string failure_;
  Duration pause_;
  std::vector<Endpoint> addresses_;
  std::shared_ptr<Connection> connection_;
  /// Tells the present connection from those that are only finishing their requests.
  uint64_t connection_number_ = 0;
  Time connected_since_;
  bool last_was_brief_ = false;
  std::vector<std::shared_ptr<Waiter>> waiters_;
};

}  // namespace pcscf::http2
