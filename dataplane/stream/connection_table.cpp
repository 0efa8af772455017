#include "dataplane/stream/connection_table.hpp"

#include "common/rate/sources.hpp"

namespace pcscf::dataplane {

ConnectionTable::ConnectionTable(unsigned shard, uint32_t capacity, uint32_t max_per_source, Counters& counters,
                                 Random& random)
    : shard_(shard),
      max_per_source_(max_per_source),
      counters_(counters),
      pool_(capacity),
      by_peer_(capacity),
      by_alias_(capacity),
      by_source_(capacity),
      last_alias_(static_cast<uint16_t>(random.next())) {
  random.fill(hash_key_);
}

Connection* ConnectionTable::create(const Flow& flow, bool from_ue) {
  Refusal refusal = check_room(flow, from_ue);
  const Port alias = flow.sa_set && !refusal ? choose_alias(flow) : Port::none;
  if (flow.sa_set && alias == Port::none) refusal = Counter::tcp_connection_limit;
  if (refusal) {
    counters_.add(*refusal);
    return nullptr;
  }
  Connection& connection = pool_.create_in_room();
  const uint32_t slot = slot_of(connection);
  last_serial_ = last_serial_ % (UINT64_MAX / first_stream_id) + 1;
  connection.flow = flow;
  connection.flow.stream = StreamId{last_serial_ * first_stream_id + uint64_t{slot} * max_shards + shard_};
  connection.from_ue = from_ue;
  connection.protection.set = flow.sa_set;
  connection.protection.alias = alias;
  by_peer_.insert(hash(flow.remote), slot);
  if (flow.sa_set) by_alias_.insert(hash({flow.remote.address, alias}), slot);
  if (from_ue) {
    by_source_.insert(hash({source_of(flow.remote.address)}), slot);
    ++strangers_;
  }
  counters_.set(Counter::tcp_connections, size());
  return &connection;
}

Refusal ConnectionTable::check_room(const Flow& flow, bool from_ue) const {
  // Those who have not authenticated leave half for those who have, and for the core.
  if (pool_.full() || (from_ue && strangers_ >= pool_.capacity() / 2)) return Counter::tcp_connection_limit;
  const IpAddress source = source_of(flow.remote.address);
  uint32_t count = 0;
  const auto is_last_allowed = [&](const Connection& other) {
    return source_of(other.flow.remote.address) == source && ++count == max_per_source_;
  };
  if (from_ue && find_in(by_source_, {source}, is_last_allowed) != nullptr) return Counter::tcp_source_limit;
  return {};
}

Port ConnectionTable::choose_alias(const Flow& flow) {
  for (unsigned tries = 0; tries <= UINT16_MAX; ++tries) {
    const Port alias{++last_alias_};
    if (alias != Port::none && find_by_alias(flow.local, {flow.remote.address, alias}) == nullptr) return alias;
  }
  return Port::none;
}

void ConnectionTable::destroy(Connection& connection) {
  const uint32_t slot = slot_of(connection);
  by_peer_.erase(slot);
  if (connection.is_protected()) by_alias_.erase(slot);
  if (connection.from_ue) by_source_.erase(slot);
  if (connection.from_ue && !connection.held) --strangers_;
  set_booked(connection, 0);
  pool_.destroy(connection);
  counters_.set(Counter::tcp_connections, size());
}

void ConnectionTable::hold(Connection& connection, bool held) {
  if (std::exchange(connection.held, held) == held || !connection.from_ue) return;
  strangers_ = held ? strangers_ - 1 : strangers_ + 1;
}

Connection* ConnectionTable::find(StreamId id) const {
  Connection* const found = find_at(static_cast<uint32_t>(static_cast<uint64_t>(id) % first_stream_id / max_shards));
  return found != nullptr && found->flow.stream == id ? found : nullptr;
}

Connection* ConnectionTable::find_clear(const Flow& flow) const {
  return find_in(by_peer_, flow.remote, [&](const Connection& other) {
    return !other.is_protected() && !other.closing && other.flow.remote == flow.remote &&
           other.flow.side == flow.side && other.flow.transport == flow.transport;
  });
}

Connection* ConnectionTable::find_protected(const Endpoint& local, const Endpoint& remote) const {
  return find_in(by_peer_, remote, [&](const Connection& other) {
    return other.is_protected() && other.flow.remote == remote && other.flow.local == local;
  });
}

Connection* ConnectionTable::find_by_alias(const Endpoint& local, const Endpoint& alias) const {
  return find_in(by_alias_, alias, [&](const Connection& other) {
    return Endpoint{other.flow.remote.address, other.protection.alias} == alias && other.flow.local == local;
  });
}

void ConnectionTable::book(Connection& connection, bool progress) {
  size_t bytes = connection.input.size() + connection.output_cost;
  for (const std::vector<uint8_t>& segment : connection.protection.early) bytes += segment.size();
  set_booked(connection, bytes);
  if (progress && bytes != 0) holders_.splice(holders_.end(), holders_, connection.place);
}

void ConnectionTable::set_booked(Connection& connection, size_t bytes) {
  if (connection.booked == 0 && bytes != 0) connection.place = holders_.insert(holders_.end(), &connection);
  if (connection.booked != 0 && bytes == 0) holders_.erase(connection.place);
  booked_ = booked_ - std::exchange(connection.booked, bytes) + bytes;
  counters_.set(Counter::tcp_buffered_bytes, booked_);
}

uint64_t ConnectionTable::hash(const Endpoint& endpoint) const {
  static_assert(std::has_unique_object_representations_v<Endpoint>);
  return keyed_hash(hash_key_, &endpoint, sizeof endpoint);
}

}  // namespace pcscf::dataplane
