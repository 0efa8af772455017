#include "daemon/management/control_socket.hpp"

#include <sys/stat.h>

#include <algorithm>

#include "daemon/management/control_connection.hpp"
#include "daemon/os/socket_path.hpp"

namespace pcscf::daemon {

ControlSocket::ControlSocket(asio::io_context& io, Place place, RequestHandler handler)
    : place_(std::move(place)), handler_(std::move(handler)), acceptor_(io, Protocol()), retry_(io) {
  const SocketPath address(place_.path);
  const char* const path = place_.path.c_str();
  unlink(path);
  // Nobody can connect before `listen`, so the mode is never too wide.
  if (::bind(acceptor_.native_handle(), address.address(), address.size()) != 0 ||
      (place_.group && lchown(path, static_cast<uid_t>(-1), *place_.group) != 0) || chmod(path, 0660) != 0) {
    throw_system_error("cannot make the control socket " + place_.path);
  }
  acceptor_.listen();
  accept();
}

// NOLINTNEXTLINE(bugprone-exception-escape): only a failed allocation could throw, and the daemon is ending.
ControlSocket::~ControlSocket() {
  for (const auto& client : clients_) client->abandon();
  unlink(place_.path.c_str());
}

void ControlSocket::accept() {
  acceptor_.async_accept([this](std::error_code error, Protocol::socket socket) {
    if (!error) {
      admit(std::move(socket));
      return accept();
    }
    // Out of descriptors, most likely. Trying again at once would spin.
    retry_.expires_after(std::chrono::milliseconds{100});
    retry_.async_wait([this](std::error_code cancelled) {
      if (!cancelled) accept();
    });
  });
}

void ControlSocket::admit(Protocol::socket socket) {
  ucred peer{};
  socklen_t size = sizeof peer;
  if (getsockopt(socket.native_handle(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) return;
  clients_.remove_if([](const auto& client) { return !client->is_open(); });
  if (clients_.size() == max_control_clients) {
    const auto least = std::ranges::min_element(clients_, {}, [](const auto& client) { return client->liveliness(); });
    (*least)->close();
    clients_.erase(least);
  }
  const auto& client = clients_.emplace_back(std::make_shared<ControlConnection>(std::move(socket), handler_));
  client->caller = {peer.uid, peer.pid, place_.read_only};
  client->start();
}

}  // namespace pcscf::daemon
