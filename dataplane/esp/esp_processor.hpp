// ESP in transport mode for one shard (RFC 4303, TS 33.203 7.1), over memory that the caller owns.
#pragma once

#include "common/plane/flow.hpp"
#include "dataplane/esp/job_queue.hpp"
#include "dataplane/esp/sa_table.hpp"

namespace pcscf::dataplane {

/// One packet on its way through the engine. It stays put from `begin_open` or `begin_seal` until `run` returns it.
struct EspJob : crypto::Job {
  SaTable::Inbound sa;
  uint32_t sequence = 0;
};

class EspProcessor {
 public:
  /// The engine needs room for this many keys more than there are sets: removed sets whose jobs are not finished.
  static constexpr uint32_t spare_keys = JobQueue::capacity;

  EspProcessor(crypto::Engine& engine, uint32_t max_sets, Counters& counters, Random& random);

  bool install(const SaSetSpec& spec);
  void remove(SaSetId id);
  const SaTable& table() const { return table_; }

  /// Queues a received packet, from its SPI on, for the engine.
  Refusal begin_open(EspJob& job, Bytes packet, const IpAddress& source, const IpAddress& destination);
  /// For an opened job: moves the replay window and finds the UDP or TCP segment, whose ports it checks against the SA.
  Refusal finish_open(const EspJob& job, EspPayload& payload);

  /// The layout of `id`'s packets, or null if the set is gone.
  const EspLayout* layout_of(SaSetId id) const {
    const SaSet* const set = table_.find(id);
    return set != nullptr ? &set->layout : nullptr;
  }
  /// Frames `packet`, whose payload is in place, for the SA that has `flow`'s ports, and queues it for the engine.
  Refusal begin_seal(EspJob& job, Bytes packet, const Flow& flow, Protocol protocol, size_t payload_size);

  /// Returns finished jobs, each an EspJob, in the order they were begun.
  size_t run(std::span<crypto::Job*> finished) { return jobs_.run(finished); }
  size_t unfinished() const { return jobs_.size(); }

 private:
  void queue(EspJob& job, SaSet& set, crypto::Operation operation, Bytes packet);

  crypto::Engine& engine_;
  Counters& counters_;
  Random& random_;
  SaTable table_;
  JobQueue jobs_;
  uint32_t set_count_ = 0;
};

}  // namespace pcscf::dataplane
