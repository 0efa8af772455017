// Reading the records and their log, a page at a time. Each function throws RedisError.
#pragma once

#include "daemon/redis/client.hpp"
#include "daemon/redis/layout.hpp"

namespace pcscf::daemon {

/// A walk that meets every record that is there throughout, perhaps more than once.
class RecordScan {
 public:
  /// As puts.
  std::vector<Change> next_page(RedisClient& client, bool with_values);
  bool is_done() const { return done_; }

 private:
  uint64_t cursor_ = 0;
  Time connected_at_{};
  bool done_ = false;
};

struct LogPage {
  /// The last change in the store.
  LogPosition head;
  bool whole = false;
  /// The log no longer reaches back to where it was asked for.
  bool has_gap = false;
  std::vector<Change> changes;
  /// The serial number that `changes` lead to.
  uint64_t reached = 0;
};

/// There are changes only if the store is of the lineage of `after`.
LogPage read_log(RedisClient& client, const LogPosition& after);

}  // namespace pcscf::daemon
