// Connections that peers open, and those that we do.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {

void Streams::accept(const Listener& listener) {
  for (size_t count = 0; count < burst_size; ++count) {
    Mail mail{.kind = Mail::Kind::accepted, .flow = {listener.side, Transport::tcp, listener.local}};
    mail.socket = listener.socket.accept(mail.flow.remote);
    if (!mail.socket) {
      if (!out_of_sockets()) return;
      // The listener stays readable, and would keep the shard awake.
      paused_listeners_.push_back(static_cast<size_t>(&listener - commons_.listeners().data()));
      poller_.change(listener.socket.descriptor(), 0, paused_listeners_.back());
      return context_.count(Counter::tcp_accept_failed);
    }
    const unsigned owner = listener.side == Side::access ? context_.owner_of(mail.flow.remote.address)
                                                         : core_connections_accepted_++ % context_.shard_count();
    if (owner == context_.index) {
      adopt(mail);
    } else if (!post(owner, mail)) {
      mail.socket.abort();
    }
  }
}

void Streams::adopt(Mail& mail) {
  const Flow& flow = mail.flow;
  Connection* connection = nullptr;
  if (context_.network.screen().is_protected(flow.local.port)) {
    connection = table_.find_by_alias(flow.local, flow.remote);
    // It was replaced, or its set removed, while the socket was on its way.
    if (connection == nullptr || connection->phase != Connection::Phase::accepting) return mail.socket.vanish();
  } else {
    connection = table_.create(flow, flow.side == Side::access);
    if (connection == nullptr) return mail.socket.abort();
  }
  connection->phase = Connection::Phase::open;
  connection->tls = std::move(mail.tls);
  if (!attach(*connection, std::move(mail.socket))) return;
  context_.count(Counter::tcp_accepted);
  relay_.release_early(*connection);
  write(*connection);
}

bool Streams::can_open(const Flow& flow) const {
  const Screen& screen = context_.network.screen();
  if (flow.transport != Transport::tcp) return false;
  if (!flow.sa_set) {
    return screen.has_address(flow.side, flow.local.address) && !screen.is_protected(flow.local.port) &&
           flow.local.address.is_v4() == flow.remote.address.is_v4() && is_host_address(flow.remote.address) &&
           !screen.is_own(flow.remote.address) && flow.remote.port != Port::none;
  }
  const SaSet* const set = esp_.table().find(flow.sa_set);
  return set != nullptr && flow.side == Side::access && set->local_address == flow.local.address &&
         set->ue_address == flow.remote.address && std::ranges::any_of(set->pairs, [&](const SaPair& pair) {
           return pair.joins(flow.local.port, flow.remote.port);
         });
}

Connection* Streams::connect(const Flow& flow) {
  Connection* const connection = table_.create(flow, false);
  if (connection == nullptr) return nullptr;
  connection->phase = Connection::Phase::connecting;
  connection->deadline = context_.now + commons_.settings().connect_timeout;

  const TcpSocket::Options options = commons_.options(flow.side, connection->is_protected());
  TcpSocket socket;
  if (connection->is_protected()) {
    socket = TcpSocket::connect(flow.local, {flow.remote.address, connection->protection.alias}, options);
  } else {
    socket = TcpSocket::connect({flow.local.address}, flow.remote, options);
    // The kernel may pick a protected port, from which nothing clear leaves. While we have that one it picks another.
    std::vector<TcpSocket> unusable;
    while (socket && context_.network.screen().is_protected(socket.local_port())) {
      unusable.push_back(std::exchange(socket, TcpSocket::connect({flow.local.address}, flow.remote, options)));
    }
  }
  if (socket) return attach(*connection, std::move(socket)) ? connection : nullptr;
  abort(*connection, out_of_sockets() ? Counter::tcp_connection_limit : Counter::tcp_connect_failed);
  return nullptr;
}

// If it fails, the connection is gone.
bool Streams::attach(Connection& connection, TcpSocket socket) {
  connection.socket = std::move(socket);
  connection.last_used = context_.now;
  connection.watched_events = connection.phase == Connection::Phase::open ? EPOLLIN : EPOLLOUT;
  if (!poller_.add(connection.socket.descriptor(), connection.watched_events,
                   static_cast<uint64_t>(connection.flow.stream))) {
    abort(connection, Counter::tcp_connection_limit);
    return false;
  }
  watch(connection);
  return true;
}

}  // namespace pcscf::dataplane
