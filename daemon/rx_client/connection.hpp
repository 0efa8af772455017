// One TCP connection to a Diameter peer.
#pragma once

#include <array>
#include <asio/ip/tcp.hpp>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/net/address.hpp"

namespace pcscf::daemon {

/// Used on its loop's thread only. No callback comes from within a call, nor after `close`.
class DiameterConnection : public std::enable_shared_from_this<DiameterConnection> {
 public:
  /// A peer that leaves more unread is given up.
  static constexpr size_t max_unsent = 32 << 20;

  struct Callbacks {
    std::function<void(const IpAddress& local)> on_connected;
    std::function<void(std::string_view)> on_bytes;
    std::function<void(const std::string& why)> on_closed;
  };

  DiameterConnection(asio::io_context& io, Callbacks callbacks) : socket_(io), callbacks_(std::move(callbacks)) {}

  /// From the first of `sources` that has the peer's family, if any has.
  void connect(const Endpoint& peer, const std::vector<IpAddress>& sources);
  /// What is written in one turn of the loop leaves in one system call.
  void write(std::string_view bytes);
  void close();

 private:
  void on_connected();
  void read();
  void flush();
  void fail(const std::string& why);
  void fail_later(std::string why);

  asio::ip::tcp::socket socket_;
  Callbacks callbacks_;
  std::array<char, 65536> received_{};
  std::string unsent_;
  std::string sending_;
  bool flushing_ = false;
  bool overflowed_ = false;
  bool closed_ = false;
};

}  // namespace pcscf::daemon
