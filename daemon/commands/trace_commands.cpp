// The commands that explain what happens to a UE.
#include "daemon/commands/catalogue.hpp"
#include "daemon/commands/explaining.hpp"

namespace pcscf::commands {

void add_trace_commands(std::vector<Command>& all) {
  const Argument count = option("count", "N", "stop after so many messages and frames").between(1, 1'000'000'000);
  const Argument seconds = option("seconds", "N", "stop after so long").between(1, 1'000'000);
  all.push_back({.name = "diagnose",
                 .help = "say why a UE is not registered or its calls fail, and what to check",
                 .arguments = {ue_argument()},
                 .render = render_diagnosis});
  all.push_back({.name = "trace",
                 .help = "draw a UE's messages on both sides as they pass, decrypted and without keys",
                 .arguments = {ue_argument(), flag("full", "show whole messages"), count, seconds},
                 .access = Access::reveal,
                 .render = render_ladder,
                 .is_live = true});
  all.push_back({.name = "capture",
                 .help = "write SIP messages to a pcapng file, decrypted and without keys",
                 .arguments = {required("FILE", "a new file, or - for a pipe"),
                               option("ue", "UE", "only this address, identity or number"),
                               flag("wire", "also that UE's frames, as on the access side's wire"), count, seconds,
                               option("megabytes", "N", "stop at this size; 100 by default").between(1, 1'000'000)},
                 .access = Access::reveal,
                 .render = capture_writer(),
                 .is_live = true,
                 .writes_file = true});
  all.push_back({.name = "export keys",
                 .help = "print the keys of a UE's SAs, as lines for Wireshark's ESP SA table",
                 .arguments = {ue_argument()},
                 .access = Access::reveal,
                 .render = render_sa_table});
}

}  // namespace pcscf::commands
