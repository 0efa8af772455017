// The commands that change something.
#include "daemon/commands/catalogue.hpp"

namespace pcscf::commands {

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
  all.push_back({.name = "drain",
                 .help = "answer REGISTERs with 305, or stop doing so",
                 .arguments = {optional("STATE", "on if left out").among({"on", "off"})},
                 .access = Access::change});
}

}  // namespace pcscf::commands
