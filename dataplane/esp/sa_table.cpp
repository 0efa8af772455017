#include "dataplane/esp/sa_table.hpp"

namespace pcscf::dataplane {

void SaTable::insert(const SaSetSpec& spec, crypto::KeyId key, Random& random) {
  sets_[spec.id.slot] = {
      .ue_address = spec.ue_address,
      .local_address = spec.local_address,
      .generation = spec.id.generation,
      .key = key,
      .layout = crypto::esp_layout(spec.algorithms),
      .pairs = {{{OutboundSa::make(spec.ue.server_spi, false, random), {}, spec.local.client, spec.ue.server},
                 {OutboundSa::make(spec.ue.client_spi, true, random), {}, spec.local.server, spec.ue.client}}},
  };
  by_spi_.insert(key_of(spec.local.client_spi), 2 * spec.id.slot);
  by_spi_.insert(key_of(spec.local.server_spi), 2 * spec.id.slot + 1);
}

void SaTable::erase(SaSetId id) {
  by_spi_.erase(2 * id.slot);
  by_spi_.erase(2 * id.slot + 1);
  sets_[id.slot] = {};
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
  }
}

}  // namespace pcscf::dataplane
