#include "control/observation/parties.hpp"

#include "control/proxy/proxy.hpp"
#include "control/routing/route_set.hpp"
#include "control/security/authorization.hpp"

namespace pcscf::control {

Subject subject_of(const Ue& ue) {
  return {ue.address, bare_identity(ue.private_identity.view()), ue.is_authenticated() && !ue.is_anonymous()};
}

std::optional<Subject> subject_of(const Context& context, UeTable& ues, const Flow& flow, const sip::Message& message) {
  if (flow.side == Side::core) {
    auto token = token_in(message.first_value(sip::HeaderId::route));
    if (!token) token = FlowToken::parse(message.target.user);
    const Ue* const ue = token && token->is_genuine(context.token_key) ? ues.find(token->ue_key) : nullptr;
    return ue != nullptr ? std::optional(subject_of(*ue)) : std::nullopt;
  }
  if (const SaSet* const set = ues.sets().find(flow.sa_set)) return subject_of(*set->ue);
  if (const auto credentials = message.method_name() == "REGISTER" ? Credentials::read(message) : std::nullopt) {
    return Subject{flow.remote.address, bare_identity(credentials->private_identity)};
  }
  const Ue* const ue = flow.sa_set ? nullptr : ues.find_associated(flow);
  return ue != nullptr ? subject_of(*ue) : Subject{flow.remote.address};
}

std::optional<Subject> subject_of(const UeTable& ues, const Proxy& proxy, const ClientTransaction& client) {
  if (client.relay.procedure != Procedure::registration) {
    const Ue* const ue = ues.find(client.relay.ue);
    return ue != nullptr ? std::optional(subject_of(*ue)) : std::nullopt;
  }
  const ServerTransaction* const server = proxy.server_of(client);
  if (server == nullptr) return std::nullopt;
  return Subject{server->peer.flow.remote.address, bare_identity(client.relay.text[Relay::Field::identity])};
}

}  // namespace pcscf::control
