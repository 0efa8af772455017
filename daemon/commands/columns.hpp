// Tables made from arrays of objects.
#pragma once

#include <span>

#include "daemon/commands/command.hpp"

namespace pcscf::commands {

struct Column {
  const char* title;
  /// One whose name ends in "seconds" is shown as a time.
  const char* field;
};

Words titles_of(std::span<const Column> columns);
Words cells_of(std::span<const Column> columns, const Json& object);
/// With titles.
Table tabulate(std::span<const Column> columns, const Json& objects);

}  // namespace pcscf::commands
