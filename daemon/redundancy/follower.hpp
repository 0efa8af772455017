// Keeps a standby's shards in step with the store: all records once, and then each change.
#pragma once

#include <optional>
#include <unordered_map>

#include "daemon/redis/reading.hpp"
#include "daemon/redundancy/counters.hpp"
#include "daemon/store/replica.hpp"

namespace pcscf::daemon {

/// When Redis loses writes, the standby knows more than the store. It then keeps what it has, and drops only what is
/// still missing once the active node has made the store whole.
class Follower {
 public:
  /// The replica must be empty. The arguments outlive it.
  Follower(RedisClient& client, Replica& replica, redundancy::Counters& counters)
      : client_(client), replica_(replica), counters_(counters) {}

  /// Reads a little more. Returns whether there is nothing more to be had for now. Throws RedisError.
  bool step();

  /// It has read all records once, and so is worth activating.
  bool is_warm() const { return warm_ && !too_new_; }
  /// As of the last step it held just what the store holds, and that was whole.
  bool is_in_step() const { return in_step_ && !too_new_; }
  bool has_met_newer_format() const { return too_new_; }
  const LogPosition& position() const { return position_; }

 private:
  void begin_snapshot(const LogPosition& head);
  void apply(const std::vector<Change>& changes);
  void drop_unconfirmed();

  RedisClient& client_;
  Replica& replica_;
  redundancy::Counters& counters_;
  LogPosition position_;
  std::optional<RecordScan> scan_;
  /// What the replica holds, with the round in which the store last showed it.
  std::unordered_map<RecordKey, uint32_t, RecordKeyHash> held_;
  uint32_t round_ = 0;
  uint32_t round_cleared_ = 0;
  bool warm_ = false;
  bool in_step_ = false;
  bool too_new_ = false;
};

}  // namespace pcscf::daemon
