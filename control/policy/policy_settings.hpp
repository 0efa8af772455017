// How calls are authorised by a policy server. The initial values are the defaults.
#pragma once

namespace pcscf::control {

struct PolicySettings {
  /// Which kinds of server the daemon has.
  bool has_rx = false;
  bool has_n5 = false;

  bool has_server() const { return has_rx || has_n5; }
};

}  // namespace pcscf::control
