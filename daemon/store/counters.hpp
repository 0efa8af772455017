// What is counted of the store, off the shards.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::daemon {

namespace store_writing {

// clang-format off
#define PCSCF_STORE_WRITING_COUNTERS(X) \
  X(store_commits, event, "Batches of records that the store has taken.") \
  X(store_commit_microseconds, event, "The time that those took.") \
  X(store_puts, event, "Records written.") \
  X(store_erasures, event, "Records erased.") \
  X(store_rewrites, event, "Times that every record was written again, because the store had lost some or the clock was set.") \
  X(store_commit_failures, refusal, "Attempts to write that failed. The batch is tried again.") \
  X(store_set_aside, refusal, "Records that could not be restored, and are kept apart in the store.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_STORE_WRITING_COUNTERS);

}  // namespace store_writing

namespace store_reading {

// clang-format off
#define PCSCF_STORE_READING_COUNTERS(X) \
  X(store_records_read, event, "Records and erasures loaded from the store, or followed by a standby.") \
  X(store_records_damaged, refusal, "Records that failed their integrity check.") \
  X(store_records_other_key, refusal, "Records sealed under another store key.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_STORE_READING_COUNTERS);

}  // namespace store_reading

}  // namespace pcscf::daemon
