#include <nlohmann/json.hpp>

#include "daemon/commands/command.hpp"

namespace pcscf::commands {

std::string cell(const Json& value) {
  if (value.is_boolean()) return value.get<bool>() ? "yes" : "no";
  if (value.empty() || value == "") return "-";
  if (value.is_string()) return value.get<std::string>();
  if (!value.is_array()) return value.dump();
  std::string text;
  for (const Json& item : value) text += (text.empty() ? "" : ", ") + cell(item);
  return text;
}

void render_fields(const Piece& piece, Page& page) {
  Table rows;
  for (const auto& field : piece.value.items()) {
    rows.push_back({field.key(), field.value().is_boolean() ? field.value().dump() : cell(field.value())});
  }
  page.table(rows);
}

}  // namespace pcscf::commands
