#include "daemon/rx_client/connection.hpp"

#include <algorithm>
#include <asio/post.hpp>
#include <asio/write.hpp>
#include <utility>

#include "daemon/os/asio_address.hpp"

namespace pcscf::daemon {

using asio::ip::tcp;

void DiameterConnection::connect(const Endpoint& peer, const std::vector<IpAddress>& sources) {
  const tcp::endpoint remote = to_asio(peer);
  const auto source = std::ranges::find(sources, peer.address.is_v4(), &IpAddress::is_v4);
  std::error_code problem;
  std::ignore = socket_.open(remote.protocol(), problem);
  if (!problem) std::ignore = socket_.set_option(tcp::no_delay(true), problem);
  if (!problem) std::ignore = socket_.non_blocking(true, problem);
  if (!problem && source != sources.end()) std::ignore = socket_.bind(to_asio({*source}), problem);
  if (problem) return fail_later(problem.message());
  socket_.async_connect(remote, [self = shared_from_this()](std::error_code error) {
    if (error) return self->fail(error.message());
    if (!self->closed_) self->on_connected();
  });
}

void DiameterConnection::on_connected() {
  std::error_code problem;
  const std::string local = socket_.local_endpoint(problem).address().to_string();
  if (problem) return fail(problem.message());
  callbacks_.on_connected(IpAddress::parse(local).value_or(IpAddress{}));
  read();
}

void DiameterConnection::read() {
  socket_.async_read_some(asio::buffer(received_), [self = shared_from_this()](std::error_code error, size_t size) {
    if (error) return self->fail(error == asio::error::eof ? "it closed the connection" : error.message());
    if (!self->closed_) self->callbacks_.on_bytes({self->received_.data(), size});
    if (!self->closed_) self->read();
  });
}

void DiameterConnection::write(std::string_view bytes) {
  if (overflowed_) return;
  if (unsent_.size() + bytes.size() > max_unsent) {
    overflowed_ = true;
    return fail_later("it does not read what we send");
  }
  unsent_ += bytes;
  if (!std::exchange(flushing_, true))
    asio::post(socket_.get_executor(), [self = shared_from_this()] { self->flush(); });
}

void DiameterConnection::flush() {
  sending_.clear();
  flushing_ = !closed_ && !unsent_.empty();
  if (!flushing_) return;
  sending_.swap(unsent_);
  asio::async_write(socket_, asio::buffer(sending_), [self = shared_from_this()](std::error_code error, size_t) {
    if (error) return self->fail(error.message());
    self->flush();
  });
}

void DiameterConnection::close() {
  if (std::exchange(closed_, true)) return;
  std::error_code ignored;
  // A last answer, such as a DPA. In the middle of another write it would only garble the stream.
  if (sending_.empty() && !unsent_.empty()) socket_.write_some(asio::buffer(unsent_), ignored);
  std::ignore = socket_.close(ignored);
}

void DiameterConnection::fail(const std::string& why) {
  if (closed_) return;
  close();
  callbacks_.on_closed(why);
}

void DiameterConnection::fail_later(std::string why) {
  asio::post(socket_.get_executor(), [self = shared_from_this(), reason = std::move(why)] { self->fail(reason); });
}

}  // namespace pcscf::daemon
