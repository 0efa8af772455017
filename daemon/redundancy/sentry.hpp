// The thread of a paired node that never waits: it keeps the gate, and tells keepalived how fit the node is.
#pragma once

#include <atomic>
#include <mutex>
#include <span>
#include <thread>

#include "daemon/config/config.hpp"
#include "daemon/monitoring/health.hpp"
#include "daemon/monitoring/shard_vitals.hpp"
#include "daemon/redundancy/counters.hpp"
#include "daemon/redundancy/peer_link.hpp"
#include "daemon/redundancy/shared_addresses.hpp"
#include "daemon/redundancy/witnesses.hpp"

namespace pcscf::daemon {

/// What the parts of a paired node share. It all outlives them.
struct PairParts {
  const Config& config;
  const HashKey& token_key;
  dataplane::FastPath& fast_path;
  std::span<const ShardVitals> shards;
  Health& health;
};

class Sentry {
 public:
  enum class Stance : uint8_t {
    unready,
    ready,    ///< It could take over.
    serving,  ///< The shards are active.
  };

  /// Throws std::runtime_error.
  Sentry(const PairParts& parts, Lease& lease, redundancy::Counters& counters);

  /// Unless it is `serving`, the gate is shut when this returns.
  void take(Stance stance);
  bool has_addresses() const { return has_addresses_; }
  unsigned priority() const { return priority_; }
  /// Whether the priority has reached the file that keepalived reads.
  bool has_published() const { return published_; }

 private:
  void tick(Time now);
  void keep_gate(Time now);
  unsigned fitness(Time now);
  bool publish(unsigned priority) const;

  const PairParts parts_;
  const Duration length_;
  Lease& lease_;
  redundancy::Counters& counters_;
  SharedAddresses addresses_;
  PeerLink peer_;
  Witnesses access_witnesses_;
  Witnesses core_witnesses_;

  /// For keeping the gate, which both threads do.
  std::mutex mutex_;
  unsigned announcements_ = 0;
  Time next_announcement_{};

  std::atomic<Stance> stance_ = Stance::unready;
  std::atomic<bool> has_addresses_ = false;
  std::atomic<unsigned> priority_ = 0;
  std::atomic<bool> published_ = false;

  Time last_tick_{};
  Time next_round_{};
  Time quiet_until_{};
  std::jthread thread_;
};

}  // namespace pcscf::daemon
