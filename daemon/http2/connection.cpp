#include "daemon/http2/connection.hpp"

#include <asio/post.hpp>
#include <asio/write.hpp>
#include <utility>

#include "daemon/os/asio_address.hpp"

namespace pcscf::http2 {

Connection::Connection(asio::ip::tcp::socket socket, Setup setup)
    : socket_(std::move(socket)),
      timer_(socket_.get_executor()),
      setup_(std::move(setup)),
      framer_(setup_.on_request ? std::function<void(int32_t, Message)>(std::bind_front(&Connection::on_request, this))
                                : nullptr) {
  if (setup_.tls != nullptr) tls_.emplace(socket_, *setup_.tls);
}

void Connection::connect(const Endpoint& peer, const std::string& host) {
  if (tls_ && !expect_host(tls_->native_handle(), host)) return close("TLS cannot ask for this host");
  watch();
  socket_.async_connect(daemon::to_asio(peer), [self = shared_from_this()](std::error_code error) {
    if (error) return self->close(error.message());
    self->shake_hands(asio::ssl::stream_base::client);
  });
}

void Connection::serve() {
  watch();
  shake_hands(asio::ssl::stream_base::server);
}

void Connection::close(const std::string& why) {
  if (std::exchange(closed_, true)) return;
  std::error_code ignored;
  std::ignore = socket_.close(ignored);
  timer_.cancel();
  asio::post(timer_.get_executor(), [self = shared_from_this(), why] { self->setup_.on_closed(why); });
  framer_.abandon(why);
}

std::function<void()> Connection::request(const Uri& uri, Message message, ResultHandler done) {
  const int32_t stream = framer_.request(uri, std::move(message),
                                         [executor = timer_.get_executor(), done = std::move(done)](Result result) {
                                           asio::post(executor, std::bind_front(done, std::move(result)));
                                         });
  write_soon();
  return [weak = weak_from_this(), stream] {
    const auto self = weak.lock();
    if (!self) return;
    self->framer_.cancel(stream);
    self->write_soon();
  };
}

void Connection::on_request(int32_t stream, Message message) {
  const Responder respond = [weak = weak_from_this(), stream](Message response) {
    const auto self = weak.lock();
    if (!self) return;
    self->framer_.respond(stream, std::move(response));
    self->write_soon();
  };
  asio::post(timer_.get_executor(), std::bind_front(setup_.on_request, std::move(message), respond));
}

void Connection::shake_hands(asio::ssl::stream_base::handshake_type role) {
  std::error_code ignored;
  std::ignore = socket_.set_option(asio::ip::tcp::no_delay(true), ignored);
  const auto begin = [self = shared_from_this()](std::error_code error) {
    if (self->tls_) {
      const SSL* const tls = self->tls_->native_handle();
      const long verdict = SSL_get_verify_result(tls);
      if (verdict != X509_V_OK) return self->close(std::string("TLS: ") + X509_verify_cert_error_string(verdict));
      if (error) return self->close("TLS: " + error.message());
      if (!has_agreed_on_http2(tls)) return self->close("TLS: the peer does not offer HTTP/2");
    }
    self->open_ = true;
    self->read();
    self->write_soon();
  };
  if (!tls_) return begin({});
  tls_->async_handshake(role, begin);
}

void Connection::read() {
  const auto on_bytes = [self = shared_from_this()](std::error_code error, size_t size) {
    if (error) return self->close(error == asio::error::eof ? "the peer closed the connection" : error.message());
    const bool was_greeted = self->framer_.is_greeted();
    if (self->closed_ || !self->framer_.take({self->input_.data(), size})) return self->close("that is not HTTP/2");
    self->heard_ = self->framer_.is_greeted();
    if (!was_greeted && self->heard_ && self->setup_.on_ready) self->setup_.on_ready();
    self->write_soon();
    self->read();
  };
  if (tls_) return tls_->async_read_some(asio::buffer(input_), on_bytes);
  socket_.async_read_some(asio::buffer(input_), on_bytes);
}

// What one turn of the loop submits leaves in one write.
void Connection::write_soon() {
  if (!open_ || std::exchange(writing_, true)) return;
  asio::post(timer_.get_executor(), [self = shared_from_this()] { self->write(); });
}

void Connection::write() {
  output_.clear();
  framer_.give(output_);
  if (output_.empty()) {
    writing_ = false;
    if (framer_.is_finished()) close(framer_.is_greeted() ? "the peer ended the session" : "that is not HTTP/2");
    return;
  }
  const auto on_written = [self = shared_from_this()](std::error_code error, size_t /*size*/) {
    if (error) return self->close(error.message());
    self->write();
  };
  if (tls_) return asio::async_write(*tls_, asio::buffer(output_), on_written);
  asio::async_write(socket_, asio::buffer(output_), on_written);
}

void Connection::watch() {
  timer_.expires_after(setup_.patience);
  timer_.async_wait([self = shared_from_this()](std::error_code cancelled) {
    if (cancelled || self->closed_) return;
    const bool silent = !std::exchange(self->heard_, false);
    if (silent && (self->pinged_ || !self->framer_.is_greeted())) return self->close("no answer");
    self->pinged_ = silent;
    if (silent) self->framer_.ping();
    self->write_soon();
    self->watch();
  });
}

}  // namespace pcscf::http2
