#include "daemon/management/commands.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace pcscf::daemon {

void Commands::on(const std::string& name, Handler handler) {
  if (std::ranges::count(commands::catalogue(), name, &commands::Command::name) == 0) {
    throw std::logic_error("the catalogue lacks the command " + name);
  }
  handlers_[name] = std::move(handler);
}

void Commands::handle(std::string_view request, const std::shared_ptr<Channel>& channel) {
  commands::Invocation invocation;
  try {
    invocation = commands::parse(commands::catalogue(), Json::parse(request).at("command").get<commands::Words>());
  } catch (const Json::exception&) {
    return Call({}, channel).fail(R"(a request is one line of JSON, such as {"command": ["show", "status"]})");
  } catch (const commands::WrongUsage& error) {
    return Call({}, channel).fail(error.what());
  }
  const commands::Command& command = *invocation.command;
  const bool needs_full_access = command.access != commands::Access::read;
  const auto call =
      std::make_shared<Call>(invocation.arguments, channel,
                             needs_full_access && auditor_ ? auditor_(channel->caller, invocation) : Call::Witness());
  if (needs_full_access && channel->caller.read_only) {
    return call->fail('"' + command.name + "\" needs full access, and yours is read-only", Failure::denied);
  }
  const auto handler = handlers_.find(command.name);
  if (handler == handlers_.end()) return call->fail('"' + command.name + "\" is not available in this configuration");
  call->attempt([&] { handler->second(call); });
}

}  // namespace pcscf::daemon
