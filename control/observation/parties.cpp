#include "control/observation/parties.hpp"

#include "control/proxy/proxy.hpp"
#include "control/routing/route_set.hpp"
#include "control/security/authorization.hpp"

namespace pcscf::control {

Subject subject_of(const Ue& ue) {
  return {ue.address, bare_identity(ue.private_identity.view()), ue.is_authenticated() && !ue.is_anonymous()};
}

const Ue* ue_of(const Context& context, UeTable& ues, const Flow& flow, const sip::Message& message) {
  if (flow.side == Side::core) {
    auto token = token_in(message.first_value(sip::HeaderId::route));
    if (!token) token = FlowToken::parse(message.target.user);
    return token && token->is_genuine(context.token_key) ? ues.find(token->ue_key) : nullptr;
  }
  if (!flow.sa_set) return ues.find_associated(flow);
  const SaSet* const set = ues.sets().find(flow.sa_set);
  return set != nullptr ? set->ue : nullptr;
}

std::optional<Subject> subject_of(const Context& context, UeTable& ues, const Flow& flow, const sip::Message& message) {
  const bool only_claims = flow.side == Side::access && !flow.sa_set && message.method_name() == "REGISTER";
  if (const auto credentials = only_claims ? Credentials::read(message) : std::nullopt) {
    return Subject{flow.remote.address, bare_identity(credentials->private_identity)};
  }
  if (const Ue* const ue = ue_of(context, ues, flow, message)) return subject_of(*ue);
  return flow.side == Side::access ? std::optional(Subject{flow.remote.address}) : std::nullopt;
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
