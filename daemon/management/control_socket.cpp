#include "daemon/management/control_socket.hpp"

#include <sys/stat.h>

#include <asio/read_until.hpp>
#include <asio/write.hpp>

#include "daemon/os/socket_path.hpp"

namespace pcscf::daemon {

ControlSocket::ControlSocket(asio::io_context& io, std::string path, RequestHandler handler)
    : path_(std::move(path)), handler_(std::move(handler)), acceptor_(io, Protocol()), retry_(io) {
  const SocketPath place(path_);
  unlink(path_.c_str());
  // Nobody can connect before `listen`, so the mode is never too wide.
  if (::bind(acceptor_.native_handle(), place.address(), place.size()) != 0 || chmod(path_.c_str(), 0660) != 0) {
    throw_system_error("cannot make the control socket " + path_);
  }
  acceptor_.listen();
  accept();
}

ControlSocket::~ControlSocket() { unlink(path_.c_str()); }

void ControlSocket::accept() {
  acceptor_.async_accept([this](std::error_code error, Protocol::socket socket) {
    if (error) {
      // Out of descriptors, most likely. Trying again at once would spin.
      retry_.expires_after(std::chrono::milliseconds{100});
      retry_.async_wait([this](std::error_code cancelled) {
        if (!cancelled) accept();
      });
      return;
    }
    if (clients_.size() == max_control_clients) {
      clients_.front()->socket.close();
      clients_.pop_front();
    }
    read_request(clients_.emplace_back(std::make_shared<Client>(Client{std::move(socket)})));
    accept();
  });
}

void ControlSocket::read_request(const ClientPointer& client) {
  const auto on_line = [this, client](std::error_code error, size_t size) {
    clients_.remove(client);
    const bool too_long = error == asio::error::not_found;
    if ((error && !too_long) || !client->socket.is_open()) return;
    clients_.push_back(client);
    client->reply = too_long ? R"({"error":"the request is too long"})"
                             : handler_(std::string_view(client->input).substr(0, size - 1));
    client->reply += '\n';
    client->input.erase(0, size);
    write_reply(client, too_long);
  };
  asio::async_read_until(client->socket, asio::dynamic_buffer(client->input, max_request_size), '\n', on_line);
}

void ControlSocket::write_reply(const ClientPointer& client, bool last) {
  asio::async_write(client->socket, asio::buffer(client->reply), [this, client, last](std::error_code error, size_t) {
    if (error || last) {
      clients_.remove(client);
    } else {
      read_request(client);
    }
  });
}

}  // namespace pcscf::daemon
