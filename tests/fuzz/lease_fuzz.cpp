// The input is a datagram to a paired node. It is taken only if it is exactly what a holder of the key would send.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "daemon/redundancy/lease_wire.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace pcscf::daemon;
  static const pcscf::HashKey key;
  const std::span datagram(data, size);
  const auto message = decode_lease(datagram, key, "default");
  if (message && !std::ranges::equal(encode_lease(*message, key, "default"), datagram)) std::abort();
  return 0;
}
