// The rules that fast-path settings must keep.
#pragma once

#include "dataplane/settings.hpp"

namespace pcscf::dataplane {

/// Touches no device. Throws std::runtime_error with a message for the operator.
void validate(const Settings& settings);

}  // namespace pcscf::dataplane
