// What the fast path tells an operator of one UE.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "common/plane/flow.hpp"

namespace pcscf::dataplane {

/// Of the two SAs at one of our ports, in this run. Bytes count from the SPI to the ICV.
struct PairTraffic {
  uint64_t bytes_in = 0;
  uint64_t bytes_out = 0;
  uint32_t packets_in = 0;
  uint32_t packets_out = 0;
  uint32_t bad_icv = 0;
  uint32_t replays = 0;
};

/// At our client port and at our server port. A set with one pair of SAs counts in the first.
using SetTraffic = std::array<PairTraffic, 2>;

struct SaStatus {
  SetTraffic traffic;
  Port nat_port = Port::none;
};

struct ConnectionStatus {
  Flow flow;
  /// "opening", "open" or "closing".
  std::string_view state;
  bool carries_sigcomp = false;
  size_t unsent_bytes = 0;
};

struct CompartmentSummary {
  size_t states = 0;
  uint32_t peer_decompression_memory = 0;
  uint32_t peer_state_memory = 0;
};

}  // namespace pcscf::dataplane
