// Which flows a policy server has for a session, so that it can be told which have gone.
#pragma once

#include "control/policy/media_model.hpp"

namespace pcscf::policy {

/// Each member has a bit for each m-line.
struct KnownFlows {
  uint32_t media = 0;
  uint32_t video = 0;
  uint32_t rtcp = 0;
  /// Its media are flow 2, and its RTCP is flow 1.
  uint32_t rtcp_first = 0;

  /// Those of `components` that are not removed.
  static KnownFlows of(const std::vector<Component>& components);
  void add(const KnownFlows& other);

  /// Makes what was derived from SDP into a change of these flows: they keep their numbers, and only what the server
  /// has is removed. With `keep_others` nothing is.
  void express_change(std::vector<Component>& components, bool keep_others) const;
};

}  // namespace pcscf::policy
