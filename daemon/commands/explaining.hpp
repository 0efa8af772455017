// How pcscfctl shows the replies of "diagnose", "trace", "capture" and "export keys".
#pragma once

#include "daemon/commands/command.hpp"

namespace pcscf::commands {

void render_diagnosis(const Piece& piece, Page& page);
void render_ladder(const Piece& piece, Page& page);
Renderer capture_writer();
/// Lines for Wireshark's file esp_sa.
void render_sa_table(const Piece& piece, Page& page);

/// How a trace or a capture ended.
std::string feed_summary(const Json& result);

}  // namespace pcscf::commands
