// Messages are queued on their connection, and written together at the end of the turn.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {
namespace {

Transfer write_some(Connection& connection) {
  if (connection.tls) return connection.tls.write(connection.output.front().text);
  std::array<iovec, 32> parts;
  size_t count = 0;
  for (Outgoing& message : connection.output) {
    const size_t skipped = count == 0 ? connection.written : 0;
    parts[count++] = {message.text.data() + skipped, message.text.size() - skipped};
    if (count == parts.size()) break;
  }
  return connection.socket.write(std::span(parts).first(count));
}

}  // namespace

void Streams::send(const Flow& flow, std::string_view message) {
  if (flow.stream == StreamId::none || shard_of_stream(flow.stream) == context_.index) {
    return queue({flow, context_.index, std::string(message)});
  }
  Mail mail{Mail::Kind::send, flow, std::string(message), context_.index};
  if (!post(shard_of_stream(flow.stream), mail)) give_back({flow, context_.index, std::move(mail.text)});
}

void Streams::queue(Outgoing message) {
  if (message.text.empty() || message.text.size() > max_message_size) {
    context_.count(Counter::tcp_bad_flow);
    return give_back(std::move(message));
  }
  Connection* const connection = connection_for(message.flow);
  if (connection == nullptr) return give_back(std::move(message));
  if (connection->output_cost + message.cost() > max_output(connection->flow.side)) {
    context_.count(Counter::tcp_send_full);
    message.congested = true;
    return give_back(std::move(message));
  }
  connection->output_cost += message.cost();
  connection->output.push_back(std::move(message));
  table_.book(*connection, false);
  if (connection->phase == Connection::Phase::accepting) {
    connection->deadline = std::min(connection->deadline, context_.now + commons_.settings().connect_timeout);
    watch(*connection);
  } else if (connection->phase == Connection::Phase::open && connection->output.size() == 1) {
    connection->to_flush = true;
    to_flush_.push_back(connection->flow.stream);
  }
}

Connection* Streams::connection_for(const Flow& flow) {
  if (flow.stream != StreamId::none) {
    Connection* const named = table_.find(flow.stream);
    if (named == nullptr || named->closing) {
      context_.count(Counter::tcp_stream_gone);
      return nullptr;
    }
    // What is meant for one set, or for TLS, must not leave any other way.
    if (named->flow.sa_set == flow.sa_set && named->flow.transport == flow.transport && named->flow.side == flow.side)
      return named;
    context_.count(Counter::tcp_bad_flow);
    return nullptr;
  }
  Connection* const found = flow.sa_set ? table_.find_protected(flow.local, flow.remote) : table_.find_clear(flow);
  if (found != nullptr && !found->closing && found->flow.sa_set == flow.sa_set) return found;
  if (!can_open(flow)) {
    context_.count(Counter::tcp_bad_flow);
    return nullptr;
  }
  // The UE can have only one connection between these ports.
  if (found != nullptr) abort(*found, Counter::tcp_replaced);
  return connect(flow);
}

bool Streams::flush() {
  if (to_flush_.empty()) return false;
  for (const StreamId id : to_flush_) {
    if (Connection* const connection = table_.find(id)) write(*connection);
  }
  to_flush_.clear();
  return true;
}

void Streams::write(Connection& connection) {
  connection.to_flush = false;
  std::list<Outgoing>& output = connection.output;
  const size_t waiting = output.size();
  while (!output.empty()) {
    const Transfer transfer = write_some(connection);
    if (transfer.status == Transfer::Status::blocked) break;
    if (transfer.status != Transfer::Status::done) return abort_broken(connection);
    connection.last_used = context_.now;
    connection.written += transfer.size;
    for (; !output.empty() && connection.written >= output.front().text.size(); output.pop_front()) {
      connection.written -= output.front().text.size();
      connection.output_cost -= output.front().cost();
      context_.count(Counter::tcp_sent);
    }
  }
  table_.book(connection, output.size() < waiting);
  if (connection.closing) return continue_closing(connection);
  watch(connection);
}

void Streams::give_back(Outgoing message) {
  context_.count(Counter::tcp_undelivered);
  if (message.sender == context_.index) return undelivered_.push_back(std::move(message));
  Mail mail{Mail::Kind::undelivered, message.flow, std::move(message.text)};
  post(message.sender, mail);
}

}  // namespace pcscf::dataplane
