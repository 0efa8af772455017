// A UE's SigComp compartment (TS 24.229 8.2, RFC 5049 9.3). Its number comes from the UE's slot.
#include "control/compression/negotiation.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

Ue* UeTable::find_proven(const Flow& flow) const {
  if (const SaSet* const set = sets_.find(flow.sa_set)) {
    // Whoever starts again in clear beside an established UE is not that UE until the home network says so.
    const bool is_rival = set == set->ue->temporary && !set->origin.set && set->ue->is_authenticated();
    return is_rival ? nullptr : set->ue;
  }
  Ue* const ue = flow.transport == Transport::tls ? find_associated(flow) : nullptr;
  return ue != nullptr && !ue->is_anonymous() ? ue : nullptr;
}

CompartmentNumber UeTable::compartment_of(const Flow& flow) const {
  const Ue* const ue = find_proven(flow);
  return ue != nullptr ? compartment_of(*ue) : CompartmentNumber::none;
}

void UeTable::note_compressed(const Flow& arrival) {
  Ue* const ue = find_proven(arrival);
  if (ue == nullptr) return;
  if (ue->compression == Ue::Compression::unanswered) ue->compression = Ue::Compression::if_asked;
  if (!ue->has_compartment) ue->has_compartment = context_.output.open_compartment(compartment_of(*ue));
}

void UeTable::renew_compression(Ue& ue, const sip::Message& accepted) {
  const bool suited =
      names_compressed_access(context_.settings, accepted).value_or(ue.compression != Ue::Compression::unsuited);
  ue.compression = suited ? Ue::Compression::if_asked : Ue::Compression::unsuited;
  const uint32_t id = sigcomp_id_of(context_, accepted);
  if (id == 0) return;
  const uint32_t earlier = std::exchange(ue.sigcomp_id, id);
  if (earlier != 0 && earlier != id) close_compartment(ue);
}

void UeTable::close_compartment(Ue& ue) {
  if (std::exchange(ue.has_compartment, false)) context_.output.close_compartment(compartment_of(ue));
}

}  // namespace pcscf::control
