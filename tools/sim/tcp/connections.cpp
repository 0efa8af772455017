// Finding, making and ending connections.
#include "tools/sim/tcp/tcp_stack.hpp"

namespace pcscf::sim {
namespace {

template <size_t Size>
uint64_t hash_words(const std::array<uint64_t, Size>& words) {
  return std::hash<std::string_view>{}({reinterpret_cast<const char*>(words.data()), sizeof words});
}

uint64_t word_of(SaSetId set) { return uint64_t{set.slot} << 32 | set.generation; }
uint64_t set_key(SaSetId set) { return hash_words(std::array{word_of(set)}); }

uint64_t ends_key(const Flow& flow) {
  std::array<uint64_t, 6> words{word_of(flow.sa_set),
                                uint64_t{number(flow.local.port)} << 16 | number(flow.remote.port)};
  std::memcpy(&words[2], flow.local.address.mapped_bytes().data(), 16);
  std::memcpy(&words[4], flow.remote.address.mapped_bytes().data(), 16);
  return hash_words(words);
}

}  // namespace

TcpStack::TcpStack(const TcpSettings& settings, TcpUser& user, Random& random, Time now)
    : settings_(settings),
      user_(user),
      random_(random),
      now_(now),
      timers_(now),
      connections_(settings.max_connections),
      by_ends_(settings.max_connections),
      by_set_(settings.max_connections) {}

TcpStack::Connection* TcpStack::find(const Flow& flow) const {
  const auto slot = by_ends_.find(ends_key(flow));
  return slot ? &connections_.at(*slot) : nullptr;
}

TcpStack::Connection* TcpStack::find_for_sending(const Flow& flow) const {
  if (flow.stream != StreamId::none) {
    const auto id = static_cast<uint64_t>(flow.stream);
    Connection* const named = connections_.find({static_cast<uint32_t>(id), static_cast<uint32_t>(id >> 32)});
    return named != nullptr && named->flow.sa_set == flow.sa_set && named->flow.side == flow.side ? named : nullptr;
  }
  Flow ends = flow;
  if (!flow.sa_set) ends.local.port = connecting_port(flow.local.port);
  return find(ends);
}

TcpStack::Connection* TcpStack::create(const Flow& flow, State state) {
  Connection* const connection = connections_.create();
  if (connection == nullptr) return nullptr;
  const Handle<Connection> handle = connections_.handle_of(*connection);
  connection->flow = flow;
  connection->flow.stream = StreamId{uint64_t{handle.generation} << 32 | handle.index};
  connection->state = state;
  connection->opened = now_;
  connection->oldest = connection->next = connection->highest = static_cast<uint32_t>(random_.next());
  connection->output_begin = connection->output_end = connection->oldest;
  by_ends_.insert(ends_key(flow), handle.index);
  if (flow.sa_set) by_set_.insert(set_key(flow.sa_set), handle.index);
  return connection;
}

void TcpStack::destroy(Connection& connection) {
  std::list<Outgoing>& output = connection.output;
  for (uint32_t at = connection.output_begin; !output.empty() && static_cast<int32_t>(connection.highest - at) > 0;) {
    at += static_cast<uint32_t>(output.front().text.size());
    output.pop_front();
  }
  undelivered_.splice(undelivered_.end(), output);
  closed_.push_back(connection.flow);
  by_ends_.erase(connections_.index_of(connection));
  if (connection.flow.sa_set) by_set_.erase(connections_.index_of(connection));
  connections_.destroy(connection);
}

void TcpStack::abort(Connection& connection) {
  if (connection.state != State::syn_sent) emit(connection, connection.highest, Segment::rst | Segment::ack);
  destroy(connection);
}

bool TcpStack::close(const Flow& flow) {
  Connection* const connection = find_for_sending(flow);
  if (connection == nullptr) return false;
  connection->closing = true;
  pump(*connection);
  return true;
}

bool TcpStack::reset(const Flow& flow) {
  Connection* const connection = find_for_sending(flow);
  if (connection != nullptr) abort(*connection);
  return connection != nullptr;
}

void TcpStack::close(SaSetId set) {
  by_set_.find(set_key(set), [this](uint32_t slot) {
    close(connections_.at(slot).flow);
    return false;
  });
}

void TcpStack::reset(SaSetId set) {
  if (connections() == 0) return;
  while (const auto slot = by_set_.find(set_key(set))) abort(connections_.at(*slot));
}

void TcpStack::reset_all() {
  connections_.for_each([this](Connection& connection) { abort(connection); });
}

void TcpStack::on_time(Time now) {
  now_ = now;
  timers_.advance(now, [this](uint32_t slot) { on_timer(connections_.at(slot)); });
  for (const Flow& flow : std::exchange(closed_, {})) user_.on_closed(flow);
  for (const Outgoing& message : std::exchange(undelivered_, {})) {
    user_.on_undelivered(message.flow, message.text, message.tag);
  }
}

}  // namespace pcscf::sim
