// The commands that change something.
#include <nlohmann/json.hpp>

#include "daemon/commands/catalogue.hpp"

namespace pcscf::commands {
namespace {

void render_reload(const Piece& piece, Page& page) {
  const Json& changes = piece.value.at("changes");
  if (changes.empty()) return page.line("The file has no changes.");
  bool needs_restart = false;
  for (const Json& change : changes) {
    const bool is_fixed = change.at("needs_restart");
    needs_restart |= is_fixed;
    page.line(cell(change.at("key")) + (is_fixed ? "  (needs a restart)" : ""));
    page.line("  - " + cell(change.at("from")));
    page.line("  + " + cell(change.at("to")));
  }
  if (!needs_restart) page.line(piece.value.at("applied") == true ? "Applied." : "A reload would apply this.");
}

}  // namespace

void add_action_commands(std::vector<Command>& all) {
  all.push_back(
      {.name = "release",
       .help = "end a UE's calls",
       .arguments = {ue_argument(),
                     optional("CAUSE", "why; administrative if left out")
                         .among({"administrative", "media-policy", "signalling-lost", "media-lost"}),
                     optional("DETAIL",
                              "for signalling-lost a Reason header's value; for media-lost the m-line, from 1"),
                     optional("REASON", "for media-lost a Reason header's value, such as 'S1AP-RNL;cause=21'")},
       .access = Access::change});
  all.push_back({.name = "deregister",
                 .help = "end a UE's calls and forget its registrations",
                 .arguments = {ue_argument(), flag("force", "even during an emergency call")},
                 .access = Access::change});
  all.push_back({.name = "drain",
                 .help = "answer REGISTERs with 305, or stop doing so",
                 .arguments = {optional("STATE", "on if left out").among({"on", "off"})},
                 .access = Access::change});
  all.push_back(
      {.name = "set log-level",
       .help = "choose the least severe messages that are logged",
       .arguments = {required("LEVEL", "until the next restart").among({"debug", "info", "warning", "error"})},
       .access = Access::change});
  all.push_back({.name = "reload",
                 .help = "read the configuration again, show the difference, and apply all of it or none",
                 .arguments = {flag("dry-run", "only show the difference")},
                 .access = Access::change,
                 .render = render_reload});
}

}  // namespace pcscf::commands
