// One HTTP/2 connection, clear or in TLS, that checks on its peer when it is silent.
#pragma once

#include <array>
#include <asio/ip/tcp.hpp>
#include <asio/ssl/stream.hpp>
#include <asio/steady_timer.hpp>
#include <memory>
#include <optional>

#include "common/time/clock.hpp"
#include "daemon/http2/framer.hpp"
#include "daemon/http2/tls.hpp"

namespace pcscf::http2 {

/// It keeps itself alive until it has closed. Every callback comes from the event loop, never from within a call.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  struct Setup {
    /// Null for clear text.
    asio::ssl::context* tls = nullptr;
    /// A peer that is silent for this long is pinged, and then has as long again. So has a new one, to greet us.
    Duration patience;
    /// Set for a server.
    RequestHandler on_request;
    std::function<void()> on_ready;
    std::function<void(const std::string& why)> on_closed;
  };

  Connection(asio::ip::tcp::socket socket, Setup setup);

  void connect(const Endpoint& peer, const std::string& host);
  void serve();
  void close(const std::string& why);

  bool takes_requests() const { return framer_.is_greeted() && framer_.takes_requests(); }
  /// Returns a function that gives the request up.
  std::function<void()> request(const Uri& uri, Message message, ResultHandler done);

 private:
  void on_request(int32_t stream, Message message);
  void shake_hands(asio::ssl::stream_base::handshake_type role);
  void read();
  void write_soon();
  void write();
  void watch();

  asio::ip::tcp::socket socket_;
  std::optional<asio::ssl::stream<asio::ip::tcp::socket&>> tls_;
  asio::steady_timer timer_;
  const Setup setup_;
  Framer framer_;
  std::array<char, 16384> input_{};
  std::string output_;
  bool open_ = false;
  bool closed_ = false;
  bool writing_ = false;
  bool heard_ = false;
  bool pinged_ = false;
};

}  // namespace pcscf::http2
