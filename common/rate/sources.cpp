#include "common/rate/sources.hpp"

namespace pcscf {

IpAddress source_of(const IpAddress& address) {
  if (address.is_v4()) return address;
  std::array<uint8_t, 16> network{};
  std::copy_n(address.mapped_bytes().begin(), 8, network.begin());
  return IpAddress::from_v6(network.data());
}

SourceAllowances::SourceAllowances(Random& random) { random.fill(hash_key_); }

Allowance& SourceAllowances::of(const IpAddress& address, uint8_t purpose) {
  const IpAddress source = source_of(address);
  const uint64_t key = keyed_hash(hash_key_, &source, sizeof source) + purpose;
  Set& set = sets_[key % (capacity / std::tuple_size_v<Set>)];
  Entry* lightest = set.data();
  for (Entry& entry : set) {
    if (entry.key == key) return entry.allowance;
    if (entry.allowance.paid_back() < lightest->allowance.paid_back()) lightest = &entry;
  }
  *lightest = {key, {}};
  return lightest->allowance;
}

}  // namespace pcscf
