// A Unix socket that pcscfctl talks to: a line in, and one or more lines out.
#pragma once

#include <asio/io_context.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/steady_timer.hpp>
#include <list>
#include <memory>
#include <optional>
#include <string>

#include "daemon/management/channel.hpp"

namespace pcscf::daemon {

/// One more closes the connection that has been silent longest, an idle one if there is any.
inline constexpr size_t max_control_clients = 64;

class ControlConnection;

class ControlSocket {
 public:
  struct Place {
    std::string path;
    bool read_only = false;
    /// Who may connect besides the owner. Unset, it is the daemon's own group.
    std::optional<gid_t> group = {};
  };

  /// Listens in place of whatever is at the path. Throws std::runtime_error.
  ControlSocket(asio::io_context& io, Place place, RequestHandler handler);
  ~ControlSocket();

 private:
  using Protocol = asio::local::stream_protocol;

  void accept();
  void admit(Protocol::socket socket);

  const Place place_;
  const RequestHandler handler_;
  Protocol::acceptor acceptor_;
  asio::steady_timer retry_;
  std::list<std::shared_ptr<ControlConnection>> clients_;
};

}  // namespace pcscf::daemon
