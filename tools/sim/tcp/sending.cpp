// Sending and repeating. No segment holds parts of two messages.
#include "tools/sim/tcp/tcp_stack.hpp"

namespace pcscf::sim {
namespace {

constexpr uint16_t own_window = 65535;
/// IPv6 and TCP; and ESP's header, IV, padding and ICV.
constexpr uint16_t headers_size = 40 + 20;
constexpr uint16_t most_esp_overhead = 8 + 16 + 17 + 16;

}  // namespace

uint16_t TcpStack::own_mss(const Flow& flow) const {
  return static_cast<uint16_t>(settings_.mtu - headers_size - (flow.sa_set ? most_esp_overhead : 0));
}

void TcpStack::emit(Connection& connection, uint32_t sequence, uint8_t flags, std::string_view data) {
  const uint16_t mss = (flags & Segment::syn) != 0 ? own_mss(connection.flow) : 0;
  user_.send_segment(connection.flow, {sequence, connection.expected, flags, own_window, mss, data});
  connection.owes_ack = false;
}

void TcpStack::emit_syn(Connection& connection) {
  emit(connection, connection.oldest - 1, Segment::syn | (connection.state == State::syn_sent ? 0 : Segment::ack));
  arm(connection);
}

void TcpStack::send(const Flow& flow, std::string_view message, uint32_t tag) {
  Connection* connection = find_for_sending(flow);
  if (flow.stream == StreamId::none && (connection == nullptr || connection->closing)) {
    if (connection != nullptr) abort(*connection);
    Flow ends = flow;
    if (!flow.sa_set) ends.local.port = connecting_port(flow.local.port);
    connection = create(ends, State::syn_sent);
    if (connection != nullptr) emit_syn(*connection);
  }
  const bool usable = connection != nullptr && !connection->closing && connection->output.size() < max_queued_messages;
  (usable ? connection->output : undelivered_).push_back({flow, tag, std::string(message)});
  if (!usable) return;
  connection->output_end += static_cast<uint32_t>(message.size());
  pump(*connection);
}

void TcpStack::pump(Connection& connection) {
  if (connection.state != State::open) return;
  // After a timeout, one byte probes a closed window.
  const size_t window = std::max<size_t>(connection.peer_window, connection.repetitions > 0 ? 1 : 0);
  size_t offset = connection.next - connection.output_begin;
  for (const Outgoing& message : connection.output) {
    while (offset < message.text.size() && connection.next - connection.oldest < window) {
      const size_t room = std::min<size_t>(connection.mss, window - (connection.next - connection.oldest));
      const std::string_view data = std::string_view(message.text).substr(offset, room);
      emit(connection, connection.next, Segment::ack | Segment::psh, data);
      connection.next += static_cast<uint32_t>(data.size());
      offset += data.size();
    }
    if (offset < message.text.size()) break;
    offset -= message.text.size();
  }
  if (connection.closing && connection.next == connection.output_end) {
    emit(connection, connection.next++, Segment::fin | Segment::ack);
  }
  if (static_cast<int32_t>(connection.next - connection.highest) > 0) connection.highest = connection.next;
  if (!connection.timer.running() && (connection.closing || !connection.output.empty())) arm(connection);
}

void TcpStack::arm(Connection& connection) {
  Time deadline = now_ + first_timeout * (1 << connection.repetitions);
  if (connection.state == State::syn_sent) deadline = std::min(deadline, connection.opened + settings_.connect_timeout);
  timers_.set(connection.timer, deadline, connections_.index_of(connection));
}

void TcpStack::on_timer(Connection& connection) {
  const bool unanswered = connection.state == State::syn_sent && now_ >= connection.opened + settings_.connect_timeout;
  if (unanswered || connection.repetitions++ == max_repetitions) return abort(connection);
  if (connection.state != State::open) return emit_syn(connection);
  connection.next = connection.oldest;
  pump(connection);
}

}  // namespace pcscf::sim
