// Takes HTTP/2 connections from those who are let in.
#pragma once

#include "daemon/http2/connection.hpp"

namespace pcscf::http2 {

class Server {
 public:
  static constexpr size_t max_connections = 256;

  struct Setup {
    asio::ssl::context* tls;
    Duration patience;
    std::function<bool(const IpAddress&)> admits;
    std::function<void()> on_refused;
    RequestHandler on_request;
  };

  /// The address need not be ours yet. Throws std::system_error.
  Server(asio::io_context& io, const Endpoint& local, Setup setup);

 private:
  void accept();

  const Setup setup_;
  asio::ip::tcp::acceptor acceptor_;
  asio::ip::tcp::endpoint peer_;
  asio::steady_timer retry_;
  size_t connections_ = 0;
};

}  // namespace pcscf::http2
