#include "tools/sim/phone/sec_agree.hpp"

#include <algorithm>
#include <charconv>

namespace pcscf::sim {
namespace {

constexpr uint32_t lowest_port = 40'000;
constexpr uint32_t port_pairs = 5'000;
constexpr uint32_t lowest_spi = 10'000;
constexpr uint32_t spi_pairs = 40'000;

struct ServerEntry {
  std::string_view alg, ealg = "null", prot = "esp", mod = "trans";
  double q = 0;
  ProtectedPorts ports;
};

ServerEntry read_entry(std::string_view params) {
  ServerEntry entry;
  for (const std::string_view item : sip::param_items(params)) {
    const sip::Param param(item);
    const auto is = [&](std::string_view name) { return sip::same_word(param.name, name); };
    const uint32_t value = sip::parse_number(param.value).value_or(0);
    const Port port{static_cast<uint16_t>(value <= UINT16_MAX ? value : 0)};
    if (is("alg")) entry.alg = param.value;
    if (is("ealg")) entry.ealg = param.value;
    if (is("prot")) entry.prot = param.value;
    if (is("mod")) entry.mod = param.value;
    if (is("q")) std::from_chars(param.value.begin(), param.value.end(), entry.q);
    if (is("spi-c")) entry.ports.client_spi = Spi{value};
    if (is("spi-s")) entry.ports.server_spi = Spi{value};
    if (is("port-c")) entry.ports.client = port;
    if (is("port-s")) entry.ports.server = port;
  }
  return entry;
}

bool usable(const ServerEntry& entry) {
  const ProtectedPorts& ports = entry.ports;
  return sip::same_word(entry.prot, "esp") && sip::same_word(entry.mod, "trans") && ports.client != Port::none &&
         ports.server != Port::none && ports.client_spi != Spi::none && ports.server_spi != Spi::none;
}

}  // namespace

ProtectedPorts next_offer(const ProtectedPorts& last, Random& random) {
  // Server ports are even and client ports odd, so they never meet.
  const bool first = last.server == Port::none;
  const uint32_t port_pair = first ? random.below(port_pairs) : ((number(last.client) - lowest_port) / 2 + 1);
  const uint32_t spi_pair = first ? random.below(spi_pairs) : ((number(last.client_spi) - lowest_spi) / 2 + 1);
  const uint32_t port = lowest_port + 2 * (port_pair % port_pairs);
  const uint32_t spi = lowest_spi + 2 * (spi_pair % spi_pairs);
  return {static_cast<Port>(port + 1), first ? static_cast<Port>(port) : last.server, Spi{spi}, Spi{spi + 1}};
}

void write_security_client(const Profile& profile, const ProtectedPorts& offer, sip::Writer& out) {
  Fields fields;
  fields.set(Field::spi_c, number(offer.client_spi));
  fields.set(Field::spi_s, number(offer.server_spi));
  fields.set(Field::port_c, offer.client);
  fields.set(Field::port_s, offer.server);
  std::string_view separator;
  for (const AlgorithmPair pair : profile.algorithms) {
    fields[Field::alg] = name(pair.integrity);
    fields[Field::ealg] = name(pair.cipher);
    profile.offer.render(fields, out << separator);
    separator = profile.offer_separator;
  }
}

std::optional<Choice> choose_mechanism(const sip::MessageIndex& challenge, std::span<const AlgorithmPair> supported) {
  std::optional<Choice> best;
  double best_q = 0;
  for (const std::string_view value : challenge.values(sip::HeaderId::security_server)) {
    const sip::TokenWithParams mechanism(value);
    if (!sip::same_word(mechanism.token, "ipsec-3gpp")) continue;
    const ServerEntry entry = read_entry(mechanism.params);
    if (!usable(entry) || (best && entry.q <= best_q)) continue;
    const auto pair = std::ranges::find_if(supported, [&](AlgorithmPair candidate) {
      return sip::same_word(entry.alg, name(candidate.integrity)) && sip::same_word(entry.ealg, name(candidate.cipher));
    });
    if (pair == supported.end()) continue;
    best = {*pair, entry.ports};
    best_q = entry.q;
  }
  return best;
}

}  // namespace pcscf::sim
