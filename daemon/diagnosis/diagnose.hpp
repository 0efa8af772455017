// The command "diagnose".
#pragma once

#include "daemon/management/commands.hpp"

namespace pcscf::daemon {

void add_diagnosis_handlers(Commands& commands);

}  // namespace pcscf::daemon
