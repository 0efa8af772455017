// The keys for SigComp.
#include <bit>

#include "daemon/config/key.hpp"

namespace pcscf::daemon {
namespace {

Type<uint32_t> power_of_two(uint32_t least, uint32_t most) {
  const std::string description = "a power of two, " + std::to_string(least) + " to " + std::to_string(most);
  const auto read = [=](const Value& value) {
    const auto number = static_cast<uint32_t>(read_number(value, least, most));
    if (std::has_single_bit(number)) return number;
    throw BadValue(std::to_string(number) + " is not allowed; use " + description);
  };
  return {description, read, [](const uint32_t& number) { return std::to_string(number); }};
}

}  // namespace

void add_sigcomp_keys(std::vector<Key>& keys, Config& config) {
  control::SigcompSettings& policy = config.control.sigcomp;
  sigcomp::Settings& endpoint = config.dataplane.sigcomp.endpoint;
  const auto cycles = whole_number<uint32_t>(50'000, 2'000'000'000);
  keys.push_back(key("sigcomp.enabled", policy.enabled, boolean(),
                     "Accept [SigComp](sigcomp.md) from UEs, and compress for those that ask."));
  keys.push_back(reloadable(
      list_key("sigcomp.access_types", policy.access_types, {0, 64}, plain_word("-.+", 64),
               "We compress if the REGISTER's P-Access-Network-Info begins with one of these, or is absent.")));
  keys.push_back(key("sigcomp.decompression_memory", endpoint.resources.decompression_memory,
                     power_of_two(8192, 131'072), "Bytes offered for decompressing one message."));
  keys.push_back(key("sigcomp.state_memory", endpoint.resources.state_memory, power_of_two(4096, 131'072),
                     "Bytes that each UE may save in its compartment."));
  keys.push_back(key("sigcomp.cycles_per_bit", endpoint.resources.cycles_per_bit, power_of_two(16, 128),
                     "UDVM cycles offered for each bit of a message."));
  keys.push_back(key("sigcomp.max_compartments", endpoint.max_open_compartments, whole_number<uint32_t>(1, 4'000'000),
                     "Compartments on each shard. Further UEs are served without state."));
  keys.push_back(key("sigcomp.message_cycles", endpoint.max_cycles_protected, cycles,
                     "The most cycles for one protected message, whatever its bits have earned."));
  keys.push_back(key("sigcomp.unprotected_message_cycles", endpoint.max_cycles_unprotected, cycles,
                     "The same for an unprotected message."));
  keys.push_back(key("sigcomp.source_cycles_per_s", endpoint.each_source.cycles_per_second, cycles,
                     "Cycles for each UE, and for each IPv4 address or /64 that sends unprotected."));
  keys.push_back(key("sigcomp.unprotected_cycles_per_s", endpoint.all_unprotected.cycles_per_second, cycles,
                     "Cycles for all unprotected messages together, on each shard."));
}

}  // namespace pcscf::daemon
