// The keys for diagnosis and for the export to a HEP collector.
#include "daemon/config/key.hpp"

namespace pcscf::daemon {
namespace {

Type<std::optional<IpAddress>> collector_address() {
  const auto read = [](const Value& value) {
    const auto address = IpAddress::parse(read_text(value));
    if (!address) throw BadValue(in_quotes(read_text(value)) + R"( is no IP address; write it like "198.51.100.9")");
    return address;
  };
  return {"IP address", read,
          [](const std::optional<IpAddress>& address) { return in_quotes(address ? address->to_string() : ""); }};
}

}  // namespace

void add_tracing_keys(std::vector<Key>& keys, Config& config) {
  keys.push_back(key("diagnosis.histories", config.control.limits.histories, whole_number<uint32_t>(16, 1'000'000),
                     "UEs and addresses on each shard whose latest events are kept for [diagnose](diagnosis.md), at "
                     "1.5 kB each."));
  HepSettings& hep = config.hep;
  keys.push_back(key("hep.address", hep.address, collector_address(),
                     "A collector that gets every SIP message by [HEP3](diagnosis.md#homer) over UDP, without keys."));
  keys.push_back(key("hep.port", hep.port, port(), "Its port."));
  keys.push_back(key("hep.capture_id", hep.capture_id, whole_number<uint32_t>(0, UINT32_MAX),
                     "The number by which the collector knows this node."));
  keys.push_back(
      secret(key("hep.password", hep.password, any_text("text", 128), "Sent, in clear, with each message.")));
}

}  // namespace pcscf::daemon
