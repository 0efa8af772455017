// Subscriber keys as the user writes them.
#pragma once

#include <string_view>

#include "tools/sim/aka/milenage.hpp"

namespace pcscf::sim {

/// The lines `k = HEX` and either `op = HEX` or `opc = HEX`; `#` starts a comment. Throws std::invalid_argument with a
/// message that quotes nothing from `text`.
SubscriberKeys parse_keys(std::string_view text);

/// K and OP of test set 1 in TS 35.208.
SubscriberKeys published_test_keys();

}  // namespace pcscf::sim
