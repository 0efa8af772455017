// The path MTUs that ICMP has reported for a shard's UEs (RFC 1191, RFC 8201).
#pragma once

#include "common/memory/lazy_array.hpp"
#include "common/secret/random.hpp"
#include "common/time/clock.hpp"
#include "dataplane/wire/ip.hpp"

namespace pcscf::dataplane {

/// A cache: an address takes the place of another with the same hash. Anyone can forge a report, so the worst that one
/// does is to make packets as small as every path must carry.
class PathMtus {
 public:
  static constexpr size_t capacity = 16384;
  static constexpr Duration lifetime = std::chrono::minutes(10);

  explicit PathMtus(Random& random) { random.fill(hash_key_); }

  /// Whether the report lowered what was known.
  bool learn(const IpAddress& destination, uint16_t mtu, Time now) {
    mtu = std::max<uint16_t>(mtu, destination.is_v4() ? 576 : 1280);
    if (mtu >= limit(destination, UINT16_MAX, now)) return false;
    last_expiry_ = now + lifetime;
    entry_of(destination) = {destination, mtu, last_expiry_};
    return true;
  }

  /// `mtu`, or less if that was reported.
  size_t limit(const IpAddress& destination, size_t mtu, Time now) const {
    if (now >= last_expiry_) return mtu;
    const Entry& entry = entry_of(destination);
    return entry.destination == destination && now < entry.expiry ? std::min<size_t>(mtu, entry.mtu) : mtu;
  }

 private:
  struct Entry {
    IpAddress destination;
    uint16_t mtu;
    Time expiry;
  };

  Entry& entry_of(const IpAddress& address) const {
    return entries_[keyed_hash(hash_key_, address.mapped_bytes().data(), address.mapped_bytes().size()) % capacity];
  }

  HashKey hash_key_;
  LazyArray<Entry> entries_{capacity};
  Time last_expiry_{};
};

}  // namespace pcscf::dataplane
