// The sequence numbers and IVs of one outbound SA.
#pragma once

#include "common/secret/random.hpp"
#include "dataplane/wire/esp.hpp"

namespace pcscf::dataplane {

struct OutboundSa {
  Spi spi = Spi::none;
  uint32_t last_sequence = 0;
  uint64_t iv_base = 0;

  /// SA-20: under GCM and GMAC the four SAs of a set share key and salt, so their IVs must differ. The top bit keeps
  /// ours clear of a UE that counts from zero; the next tells our two SAs apart; the rest starts at random.
  static OutboundSa make(Spi spi, bool second_of_set, Random& random) {
    return {spi, 0, uint64_t{second_of_set ? 3U : 2U} << 62 | random.next() >> 3};
  }

  /// Goes on after a restart, from a number that no earlier run has reached. The IVs move to a range that `make` never
  /// gives, and end in the sequence number: so they are new whenever that is.
  void resume(uint32_t sequence) {
    last_sequence = sequence;
    iv_base = (iv_base | uint64_t{3} << 60) >> 32 << 32;
  }

  /// Writes everything around the payload of the next packet. A sequence number never wraps (SA-23).
  Refusal frame(Bytes packet, EspLayout layout, Protocol protocol, size_t payload_size, Random& random) {
    if (last_sequence == UINT32_MAX) return Counter::esp_sequence_exhausted;
    write_esp(packet, layout, {spi, ++last_sequence}, protocol, payload_size);
    const Bytes iv = esp_iv_of(layout, packet);
    if (layout.counter_iv) {
      const uint64_t count = iv_base + last_sequence;
      store32(&iv[0], count >> 32);
      store32(&iv[4], count);
    } else {
      random.fill(iv);
    }
    return {};
  }
};

}  // namespace pcscf::dataplane
