// A UE's record. Tags 8 and 9 are its SA sets.
#include "control/persistence/layouts.hpp"
#include "control/persistence/policy_part.hpp"
#include "control/ue/identity.hpp"

namespace pcscf::control {
namespace {

enum UeTag : uint8_t {
  address_tag = 1,
  identity_tag = 2,
  device_tag = 3,
  granted_privilege_tag = 4,
  unsuited_tag = 6,
  association_tag = 10,
  binding_tag = 11,
  subscription_tag = 12,
  ue_policy_tag = 13,
};

void describe_ue(auto& io, auto& ue) {
  io(5, ue.radio);
  io(7, ue.previous_in_use);
}

void describe_association(auto& io, auto& association) {
  io(1, association.scheme, Scheme::nass);
  io(2, association.flow.transport, Transport::tls);
  io(3, association.flow.local);
  io(4, association.flow.remote);
  io(5, association.contact_port);
  io(6, association.agreed);
  io(7, association.expires);
}

// Tag 1 is its key.
void describe_binding(auto& io, auto& binding) {
  io(2, binding.expires);
  describe_peer(io, 3, binding.registrar);
  io(4, binding.emergency);
  io(5, binding.roamer);
  io(6, binding.through_atcf);
  io(7, binding.text);
}

// Tag 10 is the notifier.
void describe_subscription(auto& io, auto& subscription) {
  io(1, subscription.state, Subscription::State::running_out);
  io(2, subscription.id);
  io(3, subscription.expires);
  io(4, subscription.due);
  io(5, subscription.cseq);
  io(6, subscription.remote_cseq);
  io(7, subscription.version);
  io(8, subscription.notified_expiry);
  io(9, subscription.text);
}

void read_association(FieldReader& in, UeTable& ues, Ue& ue) {
  Association stored;
  describe_association(in, stored);
  if (stored.flow.remote.address != ue.address || stored.expires == Time::max()) return in.reject();
  // The connection ended with the run that had it. If it was the only way to the UE, no other may pass for it.
  const bool is_lost = stored.flow.transport == Transport::tls ||
                       (stored.flow.transport == Transport::tcp && stored.contact_port == Port::none);
  ues.associate(ue, stored.flow) = stored;
  if (is_lost) ue.association->flow.stream = lost_stream;
}

void read_binding(FieldReader& in, UeTable& ues, Ue& ue) {
  uint64_t key = 0;
  in(1, key);
  Binding* const binding = ues.bind(ue, key);
  if (binding == nullptr) return in.lack_room();
  describe_binding(in, *binding);
  if (!sip::NameAddr::parse(binding->text[Binding::Field::contact]) || binding->expires == Time::max()) in.reject();
}

void read_subscription(FieldReader& in, Subscription& subscription) {
  describe_subscription(in, subscription);
  if (in.has(10)) in(10, subscription.notifier.emplace());
  subscription.cseq = cseq_after_restart(subscription.cseq);
}

}  // namespace

void write_ue(FieldWriter& out, const ProcedureParts& parts, Ue& ue) {
  out(address_tag, ue.address);
  out(identity_tag, ue.private_identity);
  out(device_tag, ue.device_key);
  // What the configuration grants is for the configuration to grant again.
  out(granted_privilege_tag, ue.privileged && !is_privileged(parts.context.settings.security, ue));
  out(unsuited_tag, ue.compression == Ue::Compression::unsuited);
  describe_ue(out, ue);
  write_sets(out, parts, ue);
  if (ue.association != nullptr)
    out.group(association_tag, [&ue](FieldWriter& inner) { describe_association(inner, *ue.association); });
  for (const Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
    out.group(binding_tag, [binding](FieldWriter& inner) {
      inner(1, binding->key);
      describe_binding(inner, *binding);
    });
  }
  if (const Subscription& own = ue.subscription; own.state != Subscription::State::none || own.due != Time::max()) {
    out.group(subscription_tag, [&own](FieldWriter& inner) {
      describe_subscription(inner, own);
      if (own.notifier) inner(10, *own.notifier);
    });
  }
  out.group(ue_policy_tag, [&](FieldWriter& inner) { write_policy(inner, parts, ue); });
}

Ue* read_ue(FieldReader& in, const ProcedureParts& parts, uint64_t ue_key) {
  UeTable& ues = parts.ues;
  IpAddress address;
  std::string_view identity;
  uint64_t device_key = 0;
  in(address_tag, address);
  in(identity_tag, identity);
  in(device_tag, device_key);
  Ue* const ue = ues.restore(ue_key, address, identity, device_key);
  if (ue == nullptr) {
    in.lack_room();
    return nullptr;
  }

  bool is_unsuited = false;
  in(unsuited_tag, is_unsuited);
  ue->compression = is_unsuited ? Ue::Compression::unsuited : Ue::Compression::if_asked;
  describe_ue(in, *ue);
  in(granted_privilege_tag, ue->privileged);
  ue->privileged |= is_privileged(parts.context.settings.security, *ue);
  read_sets(in, parts, *ue);
  in.group(association_tag, [&](FieldReader& inner) { read_association(inner, ues, *ue); });
  in.group(binding_tag, [&](FieldReader& inner) { read_binding(inner, ues, *ue); });
  in.group(subscription_tag, [ue](FieldReader& inner) { read_subscription(inner, ue->subscription); });
  if ((ue->newest == nullptr) == (ue->association == nullptr)) in.reject();

  forget_policy(parts, *ue);
  in.group(ue_policy_tag, [&](FieldReader& inner) { read_policy(inner, parts, *ue); });
  return ue;
}

}  // namespace pcscf::control
