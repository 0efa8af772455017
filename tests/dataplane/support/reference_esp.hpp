// A UE's ESP for hmac-sha-1-96 with aes-cbc, straight on OpenSSL. It shares no code with the product's.
#pragma once

#include <optional>

#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {

/// The payload with padding and trailer.
Octets reference_pad(Octets payload, uint8_t next_header = 17);
Octets reference_seal(const SessionKeys& keys, Spi spi, uint32_t sequence, const Octets& padded);
/// A message from the UE's client port to our server port.
Octets reference_message(const SaSetSpec& spec, uint32_t sequence, std::string_view text);

struct ReferenceOpened {
  Spi spi;
  uint32_t sequence;
  Octets padded;
};
/// Empty if the ICV is wrong.
std::optional<ReferenceOpened> reference_open(const SessionKeys& keys, const Octets& packet);

}  // namespace pcscf::dataplane
