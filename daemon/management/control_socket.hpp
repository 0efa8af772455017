// The Unix socket that pcscfctl talks to: a line in, a line out.
#pragma once

#include <asio/io_context.hpp>
#include <asio/local/stream_protocol.hpp>
#include <asio/steady_timer.hpp>
#include <list>
#include <memory>
#include <string>

#include "daemon/management/service.hpp"

namespace pcscf::daemon {

/// A client's next request is read only when its last reply has left, so a stuck one holds one reply and no more.
class ControlSocket {
 public:
  ControlSocket(asio::io_context& io, std::string path, RequestHandler handler);
  ~ControlSocket();

 private:
  using Protocol = asio::local::stream_protocol;
  struct Client {
    Protocol::socket socket;
    std::string input;
    std::string reply;
  };
  using ClientPointer = std::shared_ptr<Client>;

  void accept();
  void read_request(const ClientPointer& client);
  void write_reply(const ClientPointer& client, bool last);

  const std::string path_;
  const RequestHandler handler_;
  Protocol::acceptor acceptor_;
  asio::steady_timer retry_;
  /// The longest silent first.
  std::list<ClientPointer> clients_;
};

}  // namespace pcscf::daemon
