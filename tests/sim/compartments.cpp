// The fast path's compartments, as far as the control plane can tell.
#include "tests/sim/network.hpp"

namespace pcscf::sim {

bool Network::Shard::open_compartment(CompartmentNumber compartment) {
  ++network.happenings_["compartment opened"];
  if (!network.sender_ || !compartments.emplace(compartment, *network.sender_).second)
    network.observer_.on_fault(Side::access, "a compartment was opened twice, or without a phone's message");
  return true;
}

void Network::Shard::close_compartment(CompartmentNumber compartment) {
  if (compartments.erase(compartment) == 0)
    network.observer_.on_fault(Side::access, "a compartment was closed that is not open");
}

void Network::Shard::check_compression(const Flow& named) {
  const auto fault = [this](std::string_view what) { network.observer_.on_fault(Side::access, what); };
  if (named.side == Side::core) return fault("a message to the core was compressed");
  const auto set = network.audit_.sets().find(key_of(named.sa_set));
  if (set == network.audit_.sets().end()) {
    return named.compartment != CompartmentNumber::none ? fault("a clear message used a compartment") : void();
  }
  const uint32_t phone = set->second.subscriber;
  if (!network.setup_.phones.profile(phone).sigcomp) return fault("a phone without SigComp was sent some");
  const auto open = compartments.find(named.compartment);
  if (open == compartments.end()) return;
  ++network.happenings_["message compressed with state"];
  if (open->second != phone) fault("a message was compressed with another phone's compartment");
}

}  // namespace pcscf::sim
