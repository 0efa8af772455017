// The handlers of the commands, by subject. What they are given outlives the service's last turn.
#pragma once

#include "daemon/management/commands.hpp"

namespace pcscf::daemon {

void add_node_handlers(Commands& commands);
void add_action_handlers(Commands& commands);

}  // namespace pcscf::daemon
