// Standard output, a screenful at a time if it is paged.
#pragma once

#include "daemon/commands/page.hpp"

namespace pcscf::ctl {

/// The operator wants no more of this output.
struct Enough {};

/// Only a terminal is ever paged. Writing throws Enough or Failure.
commands::Page::Device open_screen(bool paged);
void flush_screen();

}  // namespace pcscf::ctl
