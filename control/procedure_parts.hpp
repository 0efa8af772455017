// What a procedure works with.
#pragma once

#include "control/context.hpp"
#include "control/proxy/proxy.hpp"
#include "control/session/session_table.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

struct ProcedureParts {
  Context& context;
  UeTable& ues;
  SessionTable& sessions;
  Locator& locator;
  Proxy& proxy;
};

}  // namespace pcscf::control
