// Lists what a shard holds, a few rows between each two bursts.
#pragma once

#include <optional>
#include <string>

#include "control/inspection/ue_query.hpp"
#include "daemon/commands/command.hpp"
#include "daemon/shard/errands.hpp"

namespace pcscf::control {
struct Session;
}

namespace pcscf::daemon {

enum class Listed : uint8_t { registrations, sa_sets, calls };

/// Where the next row is. Slots never move, so what lasts through a walk is met once.
struct Cursor {
  unsigned shard = 0;
  uint32_t slot = 0;
  /// Among the rows of the UE in that slot.
  uint32_t row = 0;

  /// Throws std::invalid_argument.
  static Cursor parse(const std::string& text);
  std::string to_string() const;
};

struct Filter {
  /// Throws std::invalid_argument.
  explicit Filter(const commands::Arguments& arguments);
  bool admits(const control::Ue& ue) const;

  std::optional<control::UeQuery> query;
  std::optional<Prefix> network;
  /// Each is empty for any.
  std::string security;
  std::string state;
  bool only_emergency = false;
};

/// The service thread and a shard take turns with it.
class Walk {
 public:
  /// A batch ends with the step that reaches this size.
  static constexpr size_t batch_bytes = 128 << 10;

  Walk(Listed listed, const commands::Arguments& arguments);

  /// On the cursor's shard. Returns whether the batch is over.
  bool step(const ShardParts& shard);
  /// The batch's rows as a JSON array, which may be empty.
  std::string take_batch();

  Cursor cursor;
  uint64_t count = 0;
  /// The limit is reached, and the cursor is at a further row.
  bool has_more = false;

 private:
  bool list_ue(const ShardParts& shard, const control::Ue& ue);
  bool list_call(const ShardParts& shard, const control::Session& call);
  /// False if the row has to wait.
  template <class Describe>
  bool offer(bool wanted, Describe describe);

  const Listed listed_;
  const Filter filter_;
  const uint64_t limit_;
  std::string rows_;
  unsigned rows_in_step_ = 0;
  unsigned steps_in_batch_ = 0;
};

}  // namespace pcscf::daemon
