// From a socket's bytes to messages. They are framed in the shard's one buffer; only an unfinished rest is kept.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {

void Streams::read(Connection& connection, Receiver& receiver) {
  const size_t kept = connection.input.copy(scratch_.data(), sigcomp::max_record_size);
  const std::span<char> room = std::span(scratch_).subspan(kept);
  // A closing connection is still read, as closing a socket with unread bytes would reset it.
  const Transfer transfer =
      connection.tls && !connection.closing ? connection.tls.read(room) : connection.socket.read(room);
  if (transfer.status == Transfer::Status::broken) return abort_broken(connection);
  if (transfer.status == Transfer::Status::finished) {
    connection.peer_finished = true;
    return close(connection, Counter::tcp_closed_by_peer);
  }
  if (connection.closing) return;

  const Flow flow = connection.flow;
  left_unread_ |= flow.side == Side::core && transfer.size == room.size();
  std::string_view rest(scratch_.data(), kept + transfer.size);
  bool progress = false;
  while (transfer.size > 0 && !rest.empty()) {
    if (carries_records(connection, rest)) {
      const size_t used = take_record(connection, rest, receiver);
      if (table_.find(flow.stream) == nullptr || connection.closing) return;
      if (used == 0) break;
      rest.remove_prefix(used);
      progress = true;
      continue;
    }
    const Frame frame = receiver.frame(rest);
    if (frame.size == 0 && rest.size() < max_message_size) break;
    const bool last = frame.last || frame.size == 0;
    if (frame.size != 0) deliver(flow, rest.substr(0, frame.size), last, receiver);
    if (table_.find(flow.stream) == nullptr || connection.closing) return;
    if (last) return close(connection, Counter::tcp_unframed);
    rest.remove_prefix(frame.size);
    progress = true;
  }

  std::string(rest).swap(connection.input);
  table_.book(connection, progress);
  // A lone CRLF may be a whole keep-alive to its sender.
  const bool within =
      rest.find_first_not_of("\r\n") != rest.npos || (connection.tls && connection.tls.is_within_record());
  if (progress || !connection.within_message) connection.deadline = context_.now + commons_.settings().message_timeout;
  connection.within_message = within;
  connection.last_used = context_.now;
  watch(connection);
}

void Streams::deliver(const Flow& flow, std::string_view message, bool last, Receiver& receiver) {
  context_.count(Counter::tcp_received);
  // A last message is refused here, as another shard's answer would find the connection closed.
  if (flow.side == Side::core && context_.shard_count() > 1 && !last) {
    const unsigned owner = receiver.owner_of(message).value_or(context_.index);
    if (owner != context_.index && owner < context_.shard_count()) {
      Mail mail{Mail::Kind::received, flow, std::string(message)};
      post(owner, mail);
      return;
    }
  }
  receiver.on_message(flow, message);
}

}  // namespace pcscf::dataplane
