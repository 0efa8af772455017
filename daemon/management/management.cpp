#include "daemon/management/management.hpp"

#include <list>

#include "daemon/management/access.hpp"
#include "daemon/management/handlers.hpp"

namespace pcscf::daemon {
namespace {

/// The audit alone tells how a signal's command went.
struct SignalChannel final : Channel {
  SignalChannel() { caller.is_signal = true; }
  void write(std::string /*line*/, bool /*last*/) override {}
};

}  // namespace

struct Management::Parts {
  Parts(Service& service, const NodeView& node, const Config& config) : running(config), commands(service.io(), node) {}

  Config running;
  Commands commands;
  std::list<ControlSocket> sockets;
};

Management::Management(Service& service, const NodeView& node, const Config& config)
    : parts_(std::make_unique<Parts>(service, node, config)) {
  commands().audit_with(audit);
  add_node_handlers(commands());
  add_top_handler(commands());
  add_listing_handlers(commands());
  add_ue_handler(commands());
  add_action_handlers(commands());
  add_config_handlers(commands(), parts_->running);
  for (const ControlSocket::Place& place : prepare_places(config.run_dir, config.management)) {
    parts_->sockets.emplace_back(service.io(), place, std::bind_front(&Commands::handle, &commands()));
  }
  service.on_hangup([this] { commands().handle(R"({"command": ["reload"]})", std::make_shared<SignalChannel>()); });
}

Management::~Management() = default;

Commands& Management::commands() { return parts_->commands; }

}  // namespace pcscf::daemon
