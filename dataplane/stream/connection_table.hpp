// A shard's connections, by id and by peer, and what they take up.
#pragma once

#include "common/memory/pool.hpp"
#include "common/memory/slot_index.hpp"
#include "common/plane/sharding.hpp"
#include "common/secret/random.hpp"
#include "dataplane/counters.hpp"
#include "dataplane/stream/connection.hpp"

namespace pcscf::dataplane {

/// A StreamId is, from the top, a serial number that is not 0, a slot and a shard.
inline constexpr uint64_t first_stream_id = uint64_t{max_shards} << 24;
constexpr unsigned shard_of_stream(StreamId id) { return static_cast<uint64_t>(id) % max_shards; }

class ConnectionTable {
 public:
  ConnectionTable(unsigned shard, uint32_t capacity, uint32_t max_per_source, Counters& counters, Random& random);

  /// Gives the connection its id and, if `flow` has an SA set, its alias. Null, and counted, if there is no room.
  Connection* create(const Flow& flow, bool from_ue);
  void destroy(Connection& connection);
  void hold(Connection& connection, bool held);

  Connection* find(StreamId id) const;
  Connection* find_at(uint32_t slot) const { return pool_.find_at(slot); }
  uint32_t extent() const { return pool_.extent(); }
  uint32_t slot_of(const Connection& connection) const { return pool_.index_of(connection); }
  /// One outside any SA that can take a message for `flow`'s peer.
  Connection* find_clear(const Flow& flow) const;
  /// The one inside ESP between these ends, of whichever set.
  Connection* find_protected(const Endpoint& local, const Endpoint& remote) const;
  /// The same by the ends that the kernel sees.
  Connection* find_by_alias(const Endpoint& local, const Endpoint& alias) const;

  /// To be called when the connection's buffers have changed; with `progress` if a message came or went whole.
  void book(Connection& connection, bool progress);
  size_t booked() const { return booked_; }
  /// Of those that hold bytes, the one that has gone longest without progress.
  Connection& most_stalled() const { return *holders_.front(); }
  uint32_t size() const { return pool_.size(); }

 private:
  template <class Accept>
  Connection* find_in(const SlotIndex& index, const Endpoint& key, Accept accept) const {
    const auto slot = index.find(hash(key), [&](uint32_t at) { return accept(pool_.at(at)); });
    return slot ? &pool_.at(*slot) : nullptr;
  }
  uint64_t hash(const Endpoint& endpoint) const;
  Refusal check_room(const Flow& flow, bool from_ue) const;
  Port choose_alias(const Flow& flow);
  void set_booked(Connection& connection, size_t bytes);

  unsigned shard_;
  uint32_t max_per_source_;
  Counters& counters_;
  HashKey hash_key_;
  Pool<Connection> pool_;
  SlotIndex by_peer_;
  SlotIndex by_alias_;
  SlotIndex by_source_;     ///< Those with `from_ue`.
  uint32_t strangers_ = 0;  ///< Those with `from_ue` that are not held.
  uint64_t last_serial_ = 0;
  uint16_t last_alias_;
  std::list<Connection*> holders_;
  size_t booked_ = 0;
};

}  // namespace pcscf::dataplane
