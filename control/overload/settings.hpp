// When a shard refuses work. The initial values are the defaults.
#pragma once

#include <cstdint>

#include "common/time/clock.hpp"

namespace pcscf::control {

/// For each shard. A rate may also be spent in a burst of one second's worth.
struct OverloadSettings {
  /// The queue delay at which each class is refused.
  Duration registration_delay{25};
  Duration request_delay{50};
  Duration dialog_delay{250};
  /// A shorter queue is served however late it is: a stall is no overload.
  uint32_t min_queue = 256;
  /// For each of the three queues.
  uint32_t queue_megabytes = 32;
  /// After so many frames in a row from a port that never ran empty, a 503 costs too much.
  uint32_t drop_after_frames = 4096;
  /// 503s for strangers, and for UEs over their rate.
  uint32_t refusals_per_second = 10'000;

  /// Messages from senders who have not authenticated.
  uint32_t clear_per_second = 100'000;
  uint32_t source_clear_per_second = 1000;
  /// Claims to an emergency that get priority: of strangers, and as many of UEs.
  uint32_t emergency_per_second = 2000;
  uint32_t source_emergency_per_second = 20;

  uint32_t temporary_sets = 100'000;
  uint32_t source_temporary_sets = 1024;

  uint32_t ue_messages_per_second = 2000;
  uint32_t ue_transactions = 4096;
};

}  // namespace pcscf::control
