// The commands "trace", "capture" and "export keys".
#pragma once

#include <span>

#include "daemon/management/commands.hpp"
#include "daemon/tracing/shard_tap.hpp"

namespace pcscf::daemon {

/// `taps` has one for each shard.
void add_tracing_handlers(Commands& commands, std::span<ShardTap> taps);
void add_key_export_handler(Commands& commands);

}  // namespace pcscf::daemon
