#include "daemon/commands/columns.hpp"

#include <nlohmann/json.hpp>

namespace pcscf::commands {

Words titles_of(std::span<const Column> columns) {
  Words titles;
  for (const Column& column : columns) titles.emplace_back(column.title);
  return titles;
}

Words cells_of(std::span<const Column> columns, const Json& object) {
  Words cells;
  for (const Column& column : columns) {
    const Json& value = object.at(column.field);
    cells.push_back(std::string_view(column.field).ends_with("seconds") ? format_seconds(value) : cell(value));
  }
  return cells;
}

Table tabulate(std::span<const Column> columns, const Json& objects) {
  Table rows{titles_of(columns)};
  for (const Json& object : objects) rows.push_back(cells_of(columns, object));
  return rows;
}

}  // namespace pcscf::commands
