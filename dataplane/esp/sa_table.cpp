#include "dataplane/esp/sa_table.hpp"

namespace pcscf::dataplane {

SaTable::SaTable(uint32_t capacity)
    : capacity_(capacity),
      sets_(capacity + closing_slots),
      inbound_spis_(sets_.size()),
      by_spi_(2 * (capacity + closing_slots)) {
  for (uint32_t slot = capacity; slot < sets_.size(); ++slot) free_closing_.push_back({slot, 1});
}

void SaTable::insert(const SaSetSpec& spec, crypto::KeyId key, Random& random) {
  // SA-39.
  const SaSet* const earlier = spec.mode == EspMode::udp_tunnel ? find(spec.follows) : nullptr;
  const bool same_nat = earlier != nullptr && earlier->ue_address == spec.ue_address;
  sets_[spec.id.slot] = {
      .ue_address = spec.ue_address,
      .local_address = spec.local_address,
      .generation = spec.id.generation,
      .key = key,
      .layout = crypto::esp_layout(spec.algorithms),
      .serial = ++serial_,
      .nat_port = same_nat ? earlier->nat_port : Port::none,
      .mode = spec.mode,
      .one_pair = spec.one_pair,
      .pairs = {{{OutboundSa::make(spec.ue.server_spi, false, random), {}, spec.local.client, spec.ue.server},
                 {OutboundSa::make(spec.ue.client_spi, true, random), {}, spec.local.server, spec.ue.client}}},
  };
  inbound_spis_[spec.id.slot] = {spec.local.client_spi, spec.local.server_spi};
  traffic_[spec.id.slot] = {};
  index(spec.id.slot);
}

void SaTable::index(uint32_t slot) {
  by_spi_.insert(key_of(inbound_spis_[slot][0]), 2 * slot);
  if (!sets_[slot].one_pair) by_spi_.insert(key_of(inbound_spis_[slot][1]), 2 * slot + 1);
}

void SaTable::erase(SaSetId id) {
  by_spi_.erase(2 * id.slot);
  if (!sets_[id.slot].one_pair) by_spi_.erase(2 * id.slot + 1);
  sets_[id.slot] = {};
  if (is_closing(id)) free_closing_.push_back({id.slot, id.generation + 2});
}

SaSetId SaTable::move_to_closing(SaSetId id) {
  if (free_closing_.empty()) return {};
  const SaSetId moved = free_closing_.back();
  free_closing_.pop_back();
  sets_[moved.slot] = sets_[id.slot];
  sets_[moved.slot].generation = moved.generation;
  inbound_spis_[moved.slot] = inbound_spis_[id.slot];
  origins_[moved.slot] = origins_[id.slot];
  erase(id);
  index(moved.slot);
  return moved;
}

Refusal SaTable::find_inbound(Spi spi, const IpAddress& source, const IpAddress& destination, Inbound& found) const {
  Counter reason = Counter::esp_unknown_spi;
  const auto entry = by_spi_.find(key_of(spi), [&](uint32_t candidate) {
    reason = Counter::esp_wrong_address;
    const SaSet& set = sets_[candidate / 2];
    return set.ue_address == source && set.local_address == destination;
  });
  if (!entry) return reason;
  found = {{*entry / 2, sets_[*entry / 2].generation}, static_cast<uint8_t>(*entry % 2)};
  return {};
}

void SaTable::prefetch_set(Spi spi) const {
  if (const auto entry = by_spi_.find(key_of(spi))) {
    const SaSet& set = sets_[*entry / 2];
    __builtin_prefetch(&set);
    __builtin_prefetch(&set.pairs);
    __builtin_prefetch(&traffic_[*entry / 2], 1);
  }
}

}  // namespace pcscf::dataplane
