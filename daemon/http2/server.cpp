#include "daemon/http2/server.hpp"

#include "daemon/os/asio_address.hpp"

namespace pcscf::http2 {

Server::Server(asio::io_context& io, const Endpoint& local, Setup setup)
    : setup_(std::move(setup)), acceptor_(io, daemon::to_asio(local).protocol()), retry_(io) {
  const int on = 1;
  acceptor_.set_option(asio::socket_base::reuse_address(true));
  setsockopt(acceptor_.native_handle(), IPPROTO_IP, IP_FREEBIND, &on, sizeof on);
  acceptor_.bind(daemon::to_asio(local));
  acceptor_.listen();
  accept();
}

void Server::accept() {
  acceptor_.async_accept(peer_, [this](std::error_code error, asio::ip::tcp::socket socket) {
    if (error) {
      // Out of descriptors, most likely. Trying again at once would spin.
      retry_.expires_after(Duration{100});
      retry_.async_wait([this](std::error_code /*cancelled*/) { accept(); });
      return;
    }
    if (connections_ == max_connections || !setup_.admits(daemon::from_asio(peer_.address()))) {
      setup_.on_refused();
    } else {
      ++connections_;
      const auto closed = [this](const std::string& /*why*/) { --connections_; };
      std::make_shared<Connection>(std::move(socket),
                                   Connection::Setup{setup_.tls, setup_.patience, setup_.on_request, {}, closed})
          ->serve();
    }
    accept();
  });
}

}  // namespace pcscf::http2
