#include "daemon/management/control_connection.hpp"

#include <asio/read_until.hpp>
#include <asio/write.hpp>

namespace pcscf::daemon {

void ControlConnection::start() { read(); }

void ControlConnection::read() {
  asio::async_read_until(
      socket_, asio::dynamic_buffer(input_, max_request_size), '\n',
      [self = shared_from_this()](std::error_code error, size_t size) { self->on_line(error, size); });
}

void ControlConnection::on_line(std::error_code error, size_t size) {
  if (!is_open()) return;
  if (error) {
    input_ended_ = true;
    too_long_ = error == asio::error::not_found;
  } else if (size == 1) {
    input_.erase(0, size);
    if (answering_) stop();
    return read();
  } else {
    next_request_ = input_.substr(0, size - 1);
    input_.erase(0, size);
  }
  if (!answering_) return advance();
  // A client that has only closed its sending half still gets its reply. One that has gone is a hang-up.
  socket_.async_wait(asio::socket_base::wait_error, [self = shared_from_this()](std::error_code cancelled) {
    if (!cancelled) self->close();
  });
}

void ControlConnection::advance() {
  if (!is_open() || answering_ || backlog() != 0) return;
  if (next_request_) {
    const std::string request = *std::exchange(next_request_, std::nullopt);
    answering_ = true;
    stopped = false;
    socket_.cancel();
    read();
    handler_(request, shared_from_this());
  } else if (std::exchange(too_long_, false)) {
    write(R"({"error":"the request is too long"})", true);
  } else if (input_ended_) {
    close();
  }
}

void ControlConnection::write(std::string line, bool last) {
  if (last) {
    answering_ = false;
    on_drained = on_stop = nullptr;
  }
  if (!is_open()) return;
  if (!last && backlog() > max_backlog) {
    // The write under way then fails, and closes the connection from outside the caller.
    std::error_code ignored;
    socket_.shutdown(asio::socket_base::shutdown_both, ignored);  // NOLINT(bugprone-unused-return-value)
    return;
  }
  queued_.append(line) += '\n';
  if (leaving_.empty()) flush();
}

void ControlConnection::flush() {
  leaving_ = std::exchange(queued_, {});
  asio::async_write(socket_, asio::buffer(leaving_), [this, self = shared_from_this()](std::error_code error, size_t) {
    leaving_ = std::string();
    if (error || !is_open()) return close();
    last_active_ = std::chrono::steady_clock::now();
    if (!queued_.empty()) return flush();
    if (const auto drained = std::exchange(on_drained, nullptr)) drained();
    advance();
  });
}

void ControlConnection::stop() {
  stopped = true;
  const auto waiting = std::exchange(on_drained, nullptr);
  if (const auto callback = std::exchange(on_stop, nullptr)) callback();
}

void ControlConnection::close() {
  if (is_open()) socket_.close();
  queued_ = std::string();
  stop();
}

void ControlConnection::abandon() {
  if (is_open()) socket_.close();
  on_drained = on_stop = nullptr;
}

}  // namespace pcscf::daemon
