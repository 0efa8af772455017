// UEs without IPsec (TS 24.229 5.2.2.3 to 5.2.2.6, RFC 5626).
#include "control/observation/noting.hpp"
#include "control/routing/flow_token.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

Ue* UeTable::find_associated(const Flow& arrival) const {
  Ue* const ue = associations_.size() > 0 ? find(make_ue_key(context_.token_key, arrival)) : nullptr;
  if (ue == nullptr || ue->association == nullptr) return nullptr;
  const Flow& known = ue->association->flow;
  // Only a UE that has its address to itself may come back on a new connection from the same port.
  const bool same_stream = known.stream == arrival.stream || known.stream == StreamId::none;
  return known.remote == arrival.remote && known.transport == arrival.transport && same_stream ? ue : nullptr;
}

Ue* UeTable::find_called_back(const Flow& arrival) const {
  if (arrival.transport != Transport::tcp || associations_.size() == 0) return nullptr;
  const auto slot = by_address_.find(context_.hash(arrival.remote.address), [&](uint32_t candidate) {
    const Ue& ue = ues_.at(candidate);
    if (ue.association == nullptr) return false;
    const Flow towards = flow_towards(ue);
    return towards.transport == Transport::tcp && towards.stream == StreamId::none && towards.remote == arrival.remote;
  });
  return slot ? &ues_.at(*slot) : nullptr;
}

Association& UeTable::associate(Ue& ue, const Flow& flow) {
  // There are as many of these as UEs.
  if (ue.association == nullptr) ue.association = &associations_.create_in_room();
  const StreamId earlier = std::exchange(ue.association->flow, flow).stream;
  if (earlier != flow.stream) {
    if (earlier != StreamId::none) context_.output.hold(earlier, false);
    context_.output.hold(flow.stream, true);
  }
  return *ue.association;
}

Ue* UeTable::admit_anonymous(const Flow& arrival, Port contact_port) {
  const uint64_t key = make_ue_key(context_.token_key, arrival);
  // One sender must not take every place by changing its port.
  constexpr uint32_t most_at_an_address = 64;
  uint32_t here = 0;
  for_each_at(arrival.remote.address, [&here](const Ue& other) { here += other.is_anonymous() ? 1 : 0; });
  const bool has_room = anonymous_count_ < context_.settings.emergency.max_unregistered && here < most_at_an_address &&
                        find(key) == nullptr;
  Ue* const ue = has_room ? find_or_create(key, arrival.remote.address, {}) : nullptr;
  if (ue == nullptr) return nullptr;
  ++anonymous_count_;
  Association& association = associate(*ue, arrival);
  association.contact_port = contact_port;
  association.expires = context_.now + context_.settings.timers.air.transaction_timeout();
  settle(*ue);
  return ue;
}

bool UeTable::identify(Ue& ue, std::string_view private_identity) {
  const bool stored = context_.store(ue.private_identity, private_identity);
  if (stored) --anonymous_count_;
  return stored;
}
void UeTable::dissociate(Ue& ue) {
  if (ue.association == nullptr) return;
  const StreamId stream = ue.association->flow.stream;
  if (stream != StreamId::none && stream != lost_stream) context_.output.hold(stream, false);
  associations_.destroy(*std::exchange(ue.association, nullptr));
}

void UeTable::on_stream_closed(const Flow& flow) {
  const bool may_be_associated = flow.side == Side::access && !flow.sa_set && flow.stream != StreamId::none;
  Ue* const ue = may_be_associated ? find_associated(flow) : nullptr;
  if (ue == nullptr || ue->association->flow.stream != flow.stream) return;
  if (ue->association->contact_port != Port::none) {
    context_.output.hold(std::exchange(ue->association->flow.stream, StreamId::none), false);
    return;
  }
  count_registration_end(context_, *ue, Counter::register_flow_closed);
  remove(*ue);
}

Flow UeTable::flow_towards(const Ue& ue) const {
  if (ue.association == nullptr) return sets_.flow_towards_ue(*ue.set_in_use());
  Flow flow = ue.association->flow;
  flow.coding = Coding::plain;
  if (ue.association->contact_port != Port::none && flow.stream == StreamId::none) {
    flow.remote.port = ue.association->contact_port;
  }
  return flow;
}

}  // namespace pcscf::control
