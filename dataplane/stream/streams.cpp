// A turn: sockets, mail, timers and reports.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {

Streams::Streams(ShardContext& context, EspProcessor& esp, Egress& egress, Compression& compression,
                 const StreamCommons& commons)
    : context_(context),
      esp_(esp),
      compression_(compression),
      commons_(commons),
      relay_(context, esp.table(), egress),
      table_(context.index, commons.connections_per_shard(), commons.settings().max_per_source, context.counters,
             context.random),
      scratch_(sigcomp::max_record_size + max_message_size) {
  // A listener's tag is its number, which no StreamId is.
  for (size_t index = 0; context.index == 0 && index < commons.listeners().size(); ++index) {
    if (!poller_.add(commons.listeners()[index].socket.descriptor(), EPOLLIN, index))
      throw_system_error("cannot watch a socket");
  }
}

size_t Streams::serve_sockets(Receiver& receiver) {
  const std::span<const epoll_event> ready = poller_.ready();
  left_unread_ = false;
  for (const epoll_event& event : ready) {
    if (const uint64_t tag = event.data.u64; tag < first_stream_id) {
      accept(commons_.listeners()[tag]);
    } else {
      serve(StreamId{tag}, event.events, receiver);
    }
  }
  return ready.size();
}

void Streams::serve(StreamId id, uint32_t events, Receiver& receiver) {
  Connection* connection = table_.find(id);
  if (connection == nullptr) return;
  if (connection->phase == Connection::Phase::connecting) {
    if (connection->socket.has_failed()) return abort(*connection, Counter::tcp_connect_failed);
    connection->phase = Connection::Phase::open;
    context_.count(Counter::tcp_connected);
  }
  if (connection->peer_finished && (events & (EPOLLHUP | EPOLLERR)) != 0) return destroy(*connection);
  if ((events & ~uint32_t{EPOLLOUT}) != 0) {
    read(*connection, receiver);
    connection = table_.find(id);
  }
  if (connection != nullptr && (events & EPOLLOUT) != 0) write(*connection);
}

size_t Streams::serve_rest(Receiver& receiver) {
  size_t count = 0;
  for (Mail& mail : context_.inbox().mailbox().take()) {
    take_mail(mail, receiver);
    ++count;
  }
  timers_.advance(context_.now, [this](uint32_t slot) { on_timer(*table_.find_at(slot)); });
  const size_t budget = size_t{commons_.settings().buffer_megabytes} << 20;
  // What can be written does not count.
  if (table_.booked() > budget) flush();
  while (table_.booked() > budget) abort(table_.most_stalled(), Counter::tcp_buffers_full);

  if (!has_news()) return count;
  count += undelivered_.size() + closed_.size();
  for (const Outgoing& message : std::exchange(undelivered_, {})) {
    message.congested ? receiver.on_congested(message.flow, message.text)
                      : receiver.on_undelivered(message.flow, message.text);
  }
  for (const Flow& flow : std::exchange(closed_, {})) receiver.on_stream_closed(flow);
  return count;
}

void Streams::take_mail(Mail& mail, Receiver& receiver) {
  switch (mail.kind) {
    case Mail::Kind::accepted: return adopt(mail);
    case Mail::Kind::received: return receiver.on_message(mail.flow, mail.text);
    case Mail::Kind::send: return queue({mail.flow, mail.sender, std::move(mail.text)});
    case Mail::Kind::undelivered: return receiver.on_undelivered(mail.flow, mail.text);
    case Mail::Kind::hold:
    case Mail::Kind::release: return hold(mail.flow.stream, mail.kind == Mail::Kind::hold);
  }
}

bool Streams::post(unsigned shard, Mail& mail) {
  const bool taken = shard < context_.shard_count() && context_.inboxes[shard].post(mail);
  context_.count(taken ? Counter::shard_handovers : Counter::tcp_mailbox_full);
  return taken;
}

bool Streams::is_connected(const Endpoint& ue) const {
  return has_connections() && (table_.find_clear({Side::access, Transport::tcp, {}, ue}) != nullptr ||
                               table_.find_clear({Side::access, Transport::tls, {}, ue}) != nullptr);
}

void Streams::hold(StreamId stream, bool held) {
  if (stream == StreamId::none) return;
  if (shard_of_stream(stream) != context_.index) {
    Mail mail{.kind = held ? Mail::Kind::hold : Mail::Kind::release, .flow = {.stream = stream}};
    post(shard_of_stream(stream), mail);
  } else if (Connection* const connection = table_.find(stream)) {
    table_.hold(*connection, held);
    connection->last_used = context_.now;
    watch(*connection);
  }
}

void Streams::watch(Connection& connection) {
  const bool open = connection.phase == Connection::Phase::open;
  uint32_t events = open && !connection.peer_finished ? uint32_t{EPOLLIN} : 0;
  if (!open || (!connection.output.empty() && !connection.to_flush)) events |= EPOLLOUT;
  if (connection.socket && std::exchange(connection.watched_events, events) != events) {
    poller_.change(connection.socket.descriptor(), events, static_cast<uint64_t>(connection.flow.stream));
  }

  const uint32_t slot = table_.slot_of(connection);
  if (open && connection.closing && connection.is_protected()) {
    // No event tells that everything has been acknowledged.
    timers_.set(connection.timer, std::min(connection.deadline, context_.now + 2 * TimerWheel::resolution), slot);
  } else if (!open || connection.closing || connection.within_message) {
    timers_.set(connection.timer, connection.deadline, slot);
  } else if (connection.held || connection.is_protected()) {
    connection.timer.cancel();
  } else {
    timers_.set(connection.timer, connection.last_used + commons_.settings().idle, slot);
  }
}

void Streams::keep_house() {
  sent_records_.expire(context_.now);
  const uint64_t terms_ended = context_.network.gate().terms_ended();
  if (std::exchange(terms_ended_, terms_ended) != terms_ended) abort_clear_connections();
  for (const size_t index : std::exchange(paused_listeners_, {})) {
    poller_.change(commons_.listeners()[index].socket.descriptor(), EPOLLIN, index);
  }
  if (context_.index == 0 && commons_.handshaker() != nullptr) commons_.handshaker()->copy_counters(context_.counters);
}

}  // namespace pcscf::dataplane
