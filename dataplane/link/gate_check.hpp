// Which frames the gate holds back.
#pragma once

#include "dataplane/ip/screen.hpp"
#include "dataplane/link/gate.hpp"

namespace pcscf::dataplane {

/// For a frame about to leave, whether it comes from the fast path or from the kernel.
Refusal check_gate(const Gate& gate, const Screen& screen, Bytes bytes, Time now);

}  // namespace pcscf::dataplane
