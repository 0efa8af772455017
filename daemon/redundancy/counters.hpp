// What a node of a pair counts. Each counter has one writing thread.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon::redundancy {

// clang-format off
#define PCSCF_REDUNDANCY_COUNTERS(X) \
  X(redundancy_active, gauge, "1 while this node sends from the shared addresses.") \
  X(redundancy_in_step, gauge, "1 while the pair has a standby that could take over with every record. Both nodes show it.") \
  X(redundancy_term, gauge, "The highest term known. It rises with each takeover.") \
  X(redundancy_priority, gauge, "What this node adds to its VRRP priority.") \
  X(redundancy_links_up, gauge, "Sides, of the two, on which a witness answers.") \
  X(redundancy_takeovers, event, "Times that this node became active.") \
  X(redundancy_demotions, event, "Times that it gave way, or found that the other node had taken over.") \
  X(redundancy_changes_followed, event, "Records and erasures that this node read as standby.") \
  X(redundancy_snapshots, event, "Times that it began to read all records: at start, after a demotion, or after a gap in the log.") \
  X(redundancy_bad_datagrams, refusal, "Datagrams to `redundancy.local` without the pair's MAC: forged, or under another token key or name.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_REDUNDANCY_COUNTERS);

}  // namespace pcscf::daemon::redundancy
