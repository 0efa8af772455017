// The state of our own subscription to a UE's registration (RFC 3680, RFC 6665).
#pragma once

#include "common/memory/stored_text.hpp"
#include "common/time/clock.hpp"
#include "control/locating/itinerary.hpp"

namespace pcscf::control {

struct Subscription {
  enum class Field : uint8_t { resource, icid, remote_tag, remote_target, route_set, count };
  enum class State : uint8_t {
    none,
    /// Until the first NOTIFY.
    asked,
    active,
    /// A refresh is under way or has failed; what was granted before still holds.
    running_out,
  };

  StoredFields<Field> text;
  /// Our tag and Call-ID.
  uint64_t id = 0;
  /// Where the latest NOTIFY came from. The last one may follow the end of the registration that made us trust it.
  std::optional<IpAddress> notifier;
  Time expires;
  /// When there is something to do.
  Time due = Time::max();
  uint32_t cseq = 0;
  uint32_t remote_cseq = 0;
  uint32_t version = 0;
  State state = State::none;
  /// A NOTIFY has given the expiry of the latest SUBSCRIBE, which then beats its response's.
  bool notified_expiry = false;
};

}  // namespace pcscf::control
