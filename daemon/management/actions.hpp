// The commands that change something. Each throws std::invalid_argument with a message for the operator.
#pragma once

#include <span>
#include <string>

#include "daemon/shard/mailbox.hpp"

namespace pcscf::daemon {

/// ADDRESS [CAUSE [M-LINE] [REASON]]. Returns the number of calls.
unsigned release_calls(std::span<Mailbox> shards, std::span<const std::string> arguments);

/// [on|off]. Returns whether the node now drains.
bool set_draining(std::span<Mailbox> shards, std::span<const std::string> arguments);

}  // namespace pcscf::daemon
