// How connections end.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {

void Streams::close(Connection& connection, Counter reason) {
  if (!std::exchange(connection.closing, true)) {
    context_.count(reason, connection.flow);
    connection.deadline = context_.now + grace;
    std::string().swap(connection.input);
    table_.book(connection, false);
  }
  continue_closing(connection);
}

// A clear connection ends as usual, by a FIN each way. One inside ESP always ends in a reset, once the UE has all that
// was sent: its ports are fixed, and neither end may keep them in TIME_WAIT.
void Streams::continue_closing(Connection& connection) {
  if (connection.output.empty() && connection.phase != Connection::Phase::open) return destroy(connection);
  if (!connection.output.empty()) return watch(connection);
  const bool only_reset = connection.is_protected() && connection.peer_finished;
  if (!only_reset && !std::exchange(connection.finished, true)) {
    if (connection.tls) connection.tls.finish();
    connection.socket.finish();
  }
  if (connection.peer_finished && !(connection.is_protected() && connection.socket.has_unacknowledged())) {
    return destroy(connection);
  }
  watch(connection);
}

void Streams::abort(Connection& connection, Counter reason) {
  if (!connection.closing) context_.count(reason, connection.flow);
  if (!connection.is_protected()) connection.socket.abort();
  destroy(connection);
}

void Streams::abort_clear_connections() {
  for (uint32_t slot = 0; slot < table_.extent(); ++slot) {
    Connection* const connection = table_.find_at(slot);
    if (connection != nullptr && !connection->is_protected()) abort(*connection, Counter::tcp_ended_with_term);
  }
}

void Streams::abort_broken(Connection& connection) {
  abort(connection, connection.tls ? Counter::tls_broken : Counter::tcp_broken);
}

void Streams::destroy(Connection& connection) {
  for (Outgoing& message : connection.output) give_back(std::move(message));
  const SaSetId set = connection.protection.set;
  if (set) relay_.reset(connection);
  closed_.push_back(connection.flow);
  table_.destroy(connection);
  if (set && esp_.table().is_closing(set) && connections_of(set).empty()) esp_.remove(set);
}

void Streams::on_timer(Connection& connection) {
  if (connection.phase != Connection::Phase::open) return abort(connection, Counter::tcp_connect_timeout);
  if (!connection.closing) {
    return connection.within_message ? abort(connection, Counter::tcp_message_timeout)
                                     : close(connection, Counter::tcp_closed_idle);
  }
  if (context_.now < connection.deadline) return continue_closing(connection);
  if (!connection.output.empty() && !connection.is_protected()) connection.socket.abort();
  destroy(connection);
}

}  // namespace pcscf::dataplane
