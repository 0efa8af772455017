// The core peers that a request may go to, and those it has been to.
#pragma once

#include <array>
#include <optional>

#include "common/plane/flow.hpp"

namespace pcscf::control {

struct CorePeer {
  Endpoint endpoint;
  /// Unset, UDP is used, and TCP for a large request.
  std::optional<Transport> transport;

  explicit operator bool() const { return endpoint.port != Port::none; }
};

struct Itinerary {
  enum class Kind : uint8_t {
    /// `fallback` and nothing else.
    single,
    /// Where the top Route leads, or without one the Request-URI; `fallback` if that is nowhere.
    by_uri,
    /// Where the Request-URI's domain leads: a roamer's home network.
    home_domain,
    entry_points,
    /// The E-CSCFs. The one chosen is also named in Route.
    emergency,
  };

  Kind kind = Kind::single;
  CorePeer fallback;
  /// The position, in a configured list, of the hop last chosen.
  uint8_t hop = 0;
  /// Another peer is left, so the present one gets less time to answer.
  bool has_alternative = false;
  uint8_t tried_count = 0;
  /// Hashes of the peers tried.
  std::array<uint32_t, 8> tried{};
};

}  // namespace pcscf::control
