// The command line of pcscf-sim.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "tools/sim/core/settings.hpp"
#include "tools/sim/load/load.hpp"
#include "tools/sim/phone/phone.hpp"
#include "tools/sim/wire/link.hpp"

namespace pcscf::sim {

inline constexpr uint16_t max_mtu = 2000;

struct Options {
  /// At least one of these two is played.
  std::optional<PhoneSettings> phones;
  std::optional<CoreSettings> core;
  /// At the core's address.
  bool pcrf = false;
  /// Kernel sockets are used without it.
  std::optional<DpdkSettings> dpdk;
  std::vector<Step> steps;
  Pace pace;
  Timing timing;
  uint16_t mtu = 1500;
  bool udp_fallback = true;
  bool sigcomp = false;
  /// Of the packets inside ESP, each way.
  uint32_t loss_percent = 0;
  std::optional<uint64_t> seed;
  bool json = false;
  bool pause = false;
  std::string trace_path;
  std::string sa_path;
};

/// Returns an exit status if the command line itself was the whole job, or is wrong; what there is to say is printed.
std::variant<Options, int> parse_options(int argc, char** argv);

}  // namespace pcscf::sim
