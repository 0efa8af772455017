// Connections that carry SigComp (RFC 5049 5, RFC 3320 4.2.2). The first message in either direction decides.
#include "dataplane/stream/streams.hpp"

namespace pcscf::dataplane {

bool Streams::carries_records(Connection& connection, std::string_view received) {
  if (connection.content == Connection::Content::undecided) {
    const size_t first = received.find_first_not_of("\r\n");
    if (first == received.npos) return false;
    const bool compressed = begins_compressed(connection.flow.side, received.substr(first));
    connection.content = compressed ? Connection::Content::sigcomp : Connection::Content::plain;
  }
  return connection.content == Connection::Content::sigcomp;
}

// No SigComp message begins with a line end, so a keep-alive may also stand bare between two records.
size_t Streams::take_record(Connection& connection, std::string_view rest, Receiver& receiver) {
  constexpr std::string_view empty_record = "\xff\xff";
  constexpr std::string_view ping = "\r\n\r\n";
  const Flow flow = connection.flow;
  if (rest.starts_with(empty_record)) {
    connection.cursor = {};
    return empty_record.size();
  }
  if (rest.starts_with(ping)) {
    deliver(flow, ping, false, receiver);
    return ping.size();
  }
  if (ping.starts_with(rest)) return 0;
  if (rest.starts_with("\r\n")) return 2;
  if (!begins_compressed(flow.side, rest)) {
    close(connection, Counter::tcp_sigcomp_failed);
    return 0;
  }

  using enum sigcomp::Outcome;
  connection.peer_has_sigcomp = true;
  const sigcomp::Received received = compression_.take_record(flow, rest, connection.cursor, receiver);
  if (received.outcome == message) context_.count(Counter::tcp_received);
  if (received.outcome == nack) take_nack(connection, received.failed_message);
  if (received.outcome == failed || received.outcome == throttled) {
    if (!received.nack.empty()) {
      enqueue(connection, {flow, Outgoing::nobody, std::string(sigcomp::text_of(received.nack))});
    }
    close(connection, Counter::tcp_sigcomp_failed);
  }
  return received.consumed;
}

// RFC 4077 2: a transport error. Outside ESP that means the end of the connection. Inside, the ports allow no second
// one beside it and the sender has UDP to turn to, so closing is left to the UE.
void Streams::take_nack(Connection& connection, uint64_t failed_message) {
  if (failed_message != 0) {
    for (Outgoing& message : sent_records_.take_from(connection.flow.stream, failed_message))
      give_back(std::move(message));
  }
  if (!connection.is_protected()) close(connection, Counter::tcp_sigcomp_failed);
}

bool Streams::pack(Connection& connection, Outgoing& message) {
  const bool compressed = message.flow.coding == Coding::sigcomp;
  if (!compressed && is_line_ends(message.text)) return true;
  if (connection.content == Connection::Content::undecided)
    connection.content = compressed ? Connection::Content::sigcomp : Connection::Content::plain;
  if (connection.content == Connection::Content::plain) return true;

  // A compartment's number means nothing on another shard.
  if (message.sender != context_.index) message.flow.compartment = CompartmentNumber::none;
  const std::string_view record = compression_.pack_record(message.flow, message.text);
  if (record.empty()) return false;
  message.plain = std::exchange(message.text, std::string(record));
  message.record_hash = compression_.last_packed();
  return true;
}

}  // namespace pcscf::dataplane
