#include "daemon/management/management.hpp"

#include "daemon/log.hpp"
#include "daemon/management/control_socket.hpp"
#include "daemon/management/handlers.hpp"

namespace pcscf::daemon {

struct Management::Parts {
  Parts(Service& service, const NodeView& node, const Config& config)
      : commands(service.io(), node),
        socket(service.io(), {config.run_dir + "/control.sock"}, std::bind_front(&Commands::handle, &commands)) {}

  Commands commands;
  ControlSocket socket;
};

Management::Management(Service& service, const NodeView& node, const Config& config)
    : parts_(std::make_unique<Parts>(service, node, config)) {
  commands().audit_with([](const Caller& /*caller*/, const commands::Words& words) {
    return [line = commands::join(words)](bool /*succeeded*/, const std::string& outcome) {
      log(LogLevel::info, commands::printable(line + ": " + outcome));
    };
  });
  add_node_handlers(commands());
  add_action_handlers(commands());
}

Management::~Management() = default;

Commands& Management::commands() { return parts_->commands; }

}  // namespace pcscf::daemon
