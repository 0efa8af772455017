// Ctrl-C, as something to wait for.
#pragma once

#include <chrono>
#include <optional>

namespace pcscf::ctl {

/// From now on SIGINT only ends a wait.
void catch_interrupts();
void forget_interrupt();

enum class Wakening { readable, interrupted, timed_out };

/// Each interrupt ends one wait, even if it came before.
Wakening wait_to_read(int descriptor, std::optional<std::chrono::seconds> longest = {});

}  // namespace pcscf::ctl
