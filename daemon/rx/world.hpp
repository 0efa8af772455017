// What the Rx client asks of its surroundings. It has no socket, thread or clock of its own.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "control/policy/exchange.hpp"

namespace pcscf::rx {

/// Peers are numbered as in Settings::peers. None of these calls the client back before it returns.
class World {
 public:
  virtual ~World() = default;

  /// Leads to Client::on_connected or Client::on_closed.
  virtual void connect(size_t peer) = 0;
  virtual void write(size_t peer, std::string_view message) = 0;
  /// Sends what it can of what was written. Nothing more is heard of this connection.
  virtual void close(size_t peer) = 0;

  /// `detail` is the peer's name if it is up, otherwise why it is down.
  virtual void report(size_t peer, bool up, const std::string& detail) = 0;
  /// `reply` is called at most once, on the client's thread, with whether the session exists.
  virtual void notify(policy::Notice notice, std::function<void(bool known)> reply) = 0;
};

}  // namespace pcscf::rx
