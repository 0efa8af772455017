// A shard's SA sets, by slot and by inbound SPI.
#pragma once

#include <array>

#include "common/memory/lazy_array.hpp"
#include "common/memory/slot_index.hpp"
#include "dataplane/esp/outbound_sa.hpp"
#include "dataplane/esp/replay_window.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::dataplane {

/// The two SAs between one of our ports and one of the UE's (SA-02).
struct SaPair {
  OutboundSa outbound;
  [[no_unique_address]] ReplayWindow window;
  Port local_port = Port::none;
  Port ue_port = Port::none;
};

struct alignas(64) SaSet {
  IpAddress ue_address;
  IpAddress local_address;
  uint64_t last_job = 0;    ///< The ticket of the latest job that uses the key.
  uint32_t generation = 0;  ///< 0 for a free slot.
  crypto::KeyId key{};
  EspLayout layout{};
  alignas(64) std::array<SaPair, 2> pairs;  ///< At our client port and at our server port.
};
static_assert(sizeof(SaSet) == 128, "a set is two cache lines");

class SaTable {
 public:
  explicit SaTable(uint32_t capacity) : sets_(capacity), by_spi_(2 * capacity) {}

  bool is_free(SaSetId id) const { return id && id.slot < sets_.size() && sets_[id.slot].generation == 0; }
  /// `spec.id` is free.
  void insert(const SaSetSpec& spec, crypto::KeyId key, Random& random);
  /// `id` is in the table.
  void erase(SaSetId id);

  SaSet* find(SaSetId id) const {
    return id && id.slot < sets_.size() && sets_[id.slot].generation == id.generation ? &sets_[id.slot] : nullptr;
  }

  struct Inbound {
    SaSetId set;
    uint8_t pair = 0;
  };
  Refusal find_inbound(Spi spi, const IpAddress& source, const IpAddress& destination, Inbound& found) const;

  /// A lookup misses the cache three times. Each of these, called for a whole burst in turn, overlaps some of that.
  void prefetch_index(Spi spi) const { by_spi_.prefetch(key_of(spi)); }
  void prefetch_set(Spi spi) const;

 private:
  // SPIs are ours, but some of their bits are the same throughout a shard.
  static uint64_t key_of(Spi spi) { return std::rotl(number(spi) * uint64_t{0x9e3779b97f4a7c15}, 32); }

  LazyArray<SaSet> sets_;
  SlotIndex by_spi_;  ///< To twice the slot, plus the pair.
};

}  // namespace pcscf::dataplane
