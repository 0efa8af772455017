// Runs a command without a socket.
#pragma once

#include <asio/io_context.hpp>

#include "daemon/management/handlers.hpp"

namespace pcscf::daemon {

/// The lines of the reply, joined.
inline std::string answer(std::string_view request, const NodeView& node, const Caller& caller = {}) {
  struct Recorder final : Channel {
    void write(std::string line, bool last) override {
      text += line;
      ended = last;
    }
    std::string text;
    bool ended = false;
  };
  asio::io_context io;
  Commands commands(io, node);
  add_node_handlers(commands);
  const auto recorder = std::make_shared<Recorder>();
  recorder->caller = caller;
  commands.handle(request, recorder);
  while (!recorder->ended && io.run_one() != 0) {
  }
  return recorder->text;
}

}  // namespace pcscf::daemon
