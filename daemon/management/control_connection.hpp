// One client of the control socket.
#pragma once

#include <asio/local/stream_protocol.hpp>
#include <chrono>
#include <optional>
#include <utility>

#include "daemon/management/channel.hpp"

namespace pcscf::daemon {

inline constexpr size_t max_request_size = 4096;
/// A part of a reply that finds more than this unread ends the connection.
inline constexpr size_t max_backlog = 8 << 20;

/// The next request is handled only when the last reply has left, so a stuck client holds one reply and no more.
/// An empty line asks for the reply under way to end.
class ControlConnection final : public Channel, public std::enable_shared_from_this<ControlConnection> {
 public:
  ControlConnection(asio::local::stream_protocol::socket socket, const RequestHandler& handler)
      : socket_(std::move(socket)), handler_(handler) {}

  void start();
  void close();
  /// Closes without calling back.
  void abandon();
  bool is_open() const { return socket_.is_open(); }
  auto liveliness() const { return std::pair(answering_, last_active_); }

  void write(std::string line, bool last) override;
  size_t backlog() const override { return queued_.size() + leaving_.size(); }

 private:
  void read();
  void on_line(std::error_code error, size_t size);
  void flush();
  void advance();
  void stop();

  asio::local::stream_protocol::socket socket_;
  const RequestHandler& handler_;
  std::string input_;
  std::optional<std::string> next_request_;
  std::string queued_;
  std::string leaving_;
  bool answering_ = false;
  bool input_ended_ = false;
  bool too_long_ = false;
  std::chrono::steady_clock::time_point last_active_ = std::chrono::steady_clock::now();
};

}  // namespace pcscf::daemon
