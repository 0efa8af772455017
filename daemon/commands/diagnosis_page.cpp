#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/commands/explaining.hpp"

namespace pcscf::commands {
namespace {

void write_paragraph(Page& page, std::string_view label, std::string_view text) {
  constexpr size_t indent = 8;
  const size_t width = std::clamp<size_t>(page.device().width, 40, 120) - indent - 1;
  for (; !text.empty(); label = "") {
    const size_t end = text.size() <= width ? text.size() : std::min(text.rfind(' ', width), text.size());
    page.line(fmt::format("{:{}}{}", label, indent, text.substr(0, end)));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

std::string age_in_words(int64_t milliseconds) {
  if (milliseconds >= 60'000) return format_seconds(static_cast<uint64_t>(milliseconds / 1000));
  return fmt::format("{}.{:03} s", milliseconds / 1000, milliseconds % 1000);
}

void write_finding(Page& page, const Json& finding, const std::string& asked) {
  std::string who;
  for (const char* field : {"public_identity", "private_identity", "address"}) {
    if (!finding.at(field).is_null()) who += (who.empty() ? "" : ", ") + cell(finding.at(field));
  }
  write_paragraph(page, "UE", who.empty() ? asked : who);
  write_paragraph(page, "State",
                  finding.at("registered").get<bool>()
                      ? "registered for another " + format_seconds(finding.at("expires_s").get<uint64_t>())
                      : "not registered");
  write_paragraph(page, "Cause", cell(finding.at("cause")));
  write_paragraph(page, "Why", finding.at("why").get<std::string>());
  write_paragraph(page, "Check", finding.at("check").get<std::string>());
  if (finding.at("evidence").empty()) return;

  Table rows{{"", "AGO", "EVENT"}};
  for (const Json& entry : finding.at("evidence")) {
    std::string event = cell(entry.at("event"));
    if (entry.at("by_address_only").get<bool>()) event.insert(0, "at its address, ");
    if (!entry.at("counter").is_null()) event += ": " + cell(entry.at("counter"));
    if (entry.at("times") != 1) event += ", " + cell(entry.at("times")) + " times";
    rows.push_back(
        {entry.at("decisive").get<bool>() ? ">" : "", age_in_words(entry.at("age_ms").get<int64_t>()), event});
  }
  page.line();
  page.table(rows);
}

}  // namespace

void render_diagnosis(const Piece& piece, Page& page) {
  const Json& findings = piece.value.at("findings");
  for (const Json& finding : findings) {
    if (&finding != &findings.front()) page.line();
    write_finding(page, finding, piece.arguments.text("UE"));
  }
  if (piece.value.at("record_has_gaps").get<bool>() && findings.front().at("evidence").empty())
    write_paragraph(page, "Note", "The record is full, so its events may have made way for newer ones.");
}

}  // namespace pcscf::commands
