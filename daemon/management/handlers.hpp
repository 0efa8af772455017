// The handlers of the commands, by subject. What they are given outlives the service's last turn.
#pragma once

#include "daemon/management/commands.hpp"

namespace pcscf::daemon {

struct Config;

void add_node_handlers(Commands& commands);
void add_top_handler(Commands& commands);
void add_listing_handlers(Commands& commands);
void add_ue_handler(Commands& commands);
void add_action_handlers(Commands& commands);
/// `running` is what is in force, and follows each reload.
void add_config_handlers(Commands& commands, Config& running);

/// As a command names it.
std::string log_level_name();

}  // namespace pcscf::daemon
