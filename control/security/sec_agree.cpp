#include "control/security/sec_agree.hpp"

#include <span>

#include "control/security/mechanism.hpp"

namespace pcscf::control {
namespace {

std::span<const AlgorithmPair> announced(const IpsecSettings& settings, const AlgorithmPair& chosen) {
  return settings.announce_chosen_only ? std::span(&chosen, 1) : std::span(settings.algorithms);
}

// The last entry has q=0.1 and each before it a tenth more; there are at most eight.
size_t q_tenths(std::span<const AlgorithmPair> list, size_t position) { return list.size() - position; }

void write_list(sip::Writer& out, std::span<const AlgorithmPair> list, const ProtectedPorts* ours) {
  out << "Security-Server: ";
  for (size_t i = 0; i < list.size(); ++i) {
    out << (i > 0 ? ", " : "") << "ipsec-3gpp;q=0." << q_tenths(list, i) << ";prot=esp;mod=trans";
    if (ours != nullptr) {
      out << ";spi-c=" << number(ours->client_spi) << ";spi-s=" << number(ours->server_spi)
          << ";port-c=" << ours->client << ";port-s=" << ours->server;
    }
    out << ";alg=" << name(list[i].integrity) << ";ealg=" << name(list[i].cipher);
  }
  out << "\r\n";
}

}  // namespace

std::optional<Offer> choose_offer(const Context& context, const sip::MessageIndex& request) {
  const std::vector<AlgorithmPair>& allowed = context.settings.ipsec.algorithms;
  Fingerprint whole(context.table_key);
  Offer offer;
  size_t best = allowed.size();
  for (const std::string_view value : request.values(sip::HeaderId::security_client)) {
    const Mechanism mechanism = Mechanism::parse(value, context.table_key);
    mechanism.add_to(whole);
    if (!mechanism.is_esp() || !mechanism.has_ports_and_spis()) continue;
    for (size_t rank = 0; rank < best; ++rank) {
      if (!mechanism.uses(allowed[rank])) continue;
      best = rank;
      offer = {allowed[rank], mechanism.ports};
    }
  }
  if (best == allowed.size()) return std::nullopt;
  offer.fingerprint = whole.value();
  return offer;
}

void describe_offers(sip::Writer& out, const sip::MessageIndex& request) {
  constexpr size_t max_listed = 12;
  const auto word = [](std::string_view text) { return sip::is_token(text) ? text.substr(0, 24) : "?"; };
  size_t listed = 0;
  for (const std::string_view value : request.values(sip::HeaderId::security_client)) {
    if (listed == max_listed) break;
    const Mechanism mechanism = Mechanism::parse(value, HashKey{});
    out << (listed++ == 0 ? "offered " : ", ");
    if (!sip::same_word(mechanism.name, "ipsec-3gpp")) {
      out << word(mechanism.name);
      continue;
    }
    out << word(mechanism.alg) << '/' << word(mechanism.ealg);
    if (mechanism.malformed || !mechanism.has_ports_and_spis()) {
      out << " (bad or missing port or SPI)";
    } else if (!mechanism.is_esp()) {
      out << " (" << word(mechanism.prot) << ' ' << word(mechanism.mod) << ')';
    }
  }
}

void write_security_server(sip::Writer& out, const IpsecSettings& settings, AlgorithmPair chosen,
                           const ProtectedPorts& ours) {
  write_list(out, announced(settings, chosen), &ours);
}

void write_security_server(sip::Writer& out, const IpsecSettings& settings) {
  write_list(out, settings.algorithms, nullptr);
}

bool verifies(const Context& context, const sip::MessageIndex& request, AlgorithmPair chosen,
              const ProtectedPorts& ours) {
  const auto list = announced(context.settings.ipsec, chosen);
  size_t position = 0;
  for (const std::string_view value : request.values(sip::HeaderId::security_verify)) {
    if (position == list.size()) return false;
    const Mechanism echo = Mechanism::parse(value, context.table_key);
    const bool same = echo.is_esp() && echo.uses(list[position]) && echo.ports == ours && echo.others == 0 &&
                      echo.q_thousandths == 100 * q_tenths(list, position);
    if (!same) return false;
    ++position;
  }
  return position == list.size();
}

}  // namespace pcscf::control
