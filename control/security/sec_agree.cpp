#include "control/security/sec_agree.hpp"

#include <array>
#include <span>

#include "control/security/mechanism.hpp"

namespace pcscf::control {
namespace {

uint64_t pack_announced(const IpsecSettings& settings, const AlgorithmPair& chosen) {
  uint64_t packed = 1;
  for (const auto& [integrity, cipher] : settings.announce_chosen_only ? std::span(&chosen, 1) : settings.algorithms)
    packed = packed << 4 | static_cast<uint64_t>(integrity) << 2 | static_cast<uint64_t>(cipher);
  return packed;
}

using PairRoom = std::array<AlgorithmPair, std::size(algorithm_pairs)>;

std::span<const AlgorithmPair> announced(const IpsecSettings& settings, const Protection& chosen, PairRoom& room) {
  uint64_t packed = chosen.announced != 0 ? chosen.announced : pack_announced(settings, chosen.algorithms);
  size_t first = room.size();
  for (; packed > 1 && first > 0; packed >>= 4)
    room[--first] = {static_cast<Integrity>(packed >> 2 & 3), static_cast<Cipher>(packed & 3)};
  return std::span(room).subspan(first);
}

// The last entry has q=0.1 and each before it a tenth more; there are at most eight.
size_t q_tenths(std::span<const AlgorithmPair> list, size_t position) { return list.size() - position; }

void write_list(sip::Writer& out, std::span<const AlgorithmPair> list, const Protection& form,
                const ProtectedPorts* ours) {
  out << "Security-Server: ";
  for (size_t i = 0; i < list.size(); ++i) {
    out << (i > 0 ? ", " : "") << "ipsec-3gpp;q=0." << q_tenths(list, i) << ";prot=esp;mod=" << mode_name(form.mode);
    if (ours != nullptr && form.one_pair) {
      out << ";spi=" << number(ours->server_spi) << ";port1=" << ours->server;
    } else if (ours != nullptr) {
      out << ";spi-c=" << number(ours->client_spi) << ";spi-s=" << number(ours->server_spi)
          << ";port-c=" << ours->client << ";port-s=" << ours->server;
    }
    out << ";alg=" << name(list[i].integrity) << ";ealg=" << name(list[i].cipher);
  }
  out << "\r\n";
}

}  // namespace

std::optional<Offer> choose_offer(const Context& context, const sip::MessageIndex& request, EspMode mode) {
  const std::vector<AlgorithmPair>& allowed = context.settings.ipsec.algorithms;
  Fingerprint whole(context.table_key);
  Offer offer;
  size_t best = allowed.size();
  for (const std::string_view value : request.values(sip::HeaderId::security_client)) {
    const Mechanism mechanism = Mechanism::parse(value, context.table_key);
    mechanism.add_to(whole);
    if (!mechanism.is_esp(mode) || !mechanism.has_ports_and_spis()) continue;
    for (size_t rank = 0; rank < best; ++rank) {
      if (!mechanism.uses(allowed[rank])) continue;
      best = rank;
      offer = {{allowed[rank], mode, mechanism.one_pair}, mechanism.ports};
    }
  }
  if (best == allowed.size()) return std::nullopt;
  offer.fingerprint = whole.value();
  offer.protection.announced = pack_announced(context.settings.ipsec, offer.protection.algorithms);
  return offer;
}

uint64_t offer_fingerprint(const Context& context, const sip::MessageIndex& request) {
  Fingerprint whole(context.table_key);
  for (const std::string_view value : request.values(sip::HeaderId::security_client)) {
    Mechanism::parse(value, context.table_key).add_to(whole);
  }
  return whole.value();
}

bool offers_mode(const sip::MessageIndex& request, EspMode mode) {
  for (const std::string_view value : request.values(sip::HeaderId::security_client)) {
    if (Mechanism::parse(value, HashKey{}).is_esp(mode)) return true;
  }
  return false;
}

bool offers_mechanism(const sip::MessageIndex& request, std::string_view name) {
  for (const std::string_view value : request.values(sip::HeaderId::security_client)) {
    if (sip::same_word(sip::TokenWithParams(value).token, name)) return true;
  }
  return false;
}

bool requires_agreement(const sip::MessageIndex& request) {
  return request.lists(sip::HeaderId::require, "sec-agree") || request.lists(sip::HeaderId::proxy_require, "sec-agree");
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
    } else if (!mechanism.is_esp(EspMode::transport)) {
      out << " (" << word(mechanism.prot) << ' ' << word(mechanism.mod) << ')';
    }
  }
}

void write_security_server(sip::Writer& out, const IpsecSettings& settings, const Protection& chosen,
                           const ProtectedPorts& ours) {
  PairRoom room;
  write_list(out, announced(settings, chosen, room), chosen, &ours);
}

void write_security_server(sip::Writer& out, const Settings& settings, EspMode mode) {
  const bool ipsec = settings.security.allows(Scheme::ims_aka);
  if (ipsec) write_list(out, settings.ipsec.algorithms, {{}, mode}, nullptr);
  if (settings.security.allows(Scheme::tls)) out << (ipsec ? "Security-Server: tls;q=0.05\r\n" : tls_security_server);
}

bool verifies_tls(const sip::MessageIndex& request) {
  auto values = request.values(sip::HeaderId::security_verify);
  const Mechanism echo = Mechanism::parse(*values, HashKey{});
  return sip::same_word(echo.name, "tls") && echo.q_thousandths == 100 && echo.others == 0 &&
         !(++values != sip::Items::End{});
}

bool verifies(const Context& context, const sip::MessageIndex& request, const Protection& chosen,
              const ProtectedPorts& ours) {
  PairRoom room;
  const auto list = announced(context.settings.ipsec, chosen, room);
  size_t position = 0;
  for (const std::string_view value : request.values(sip::HeaderId::security_verify)) {
    if (position == list.size()) return false;
    const Mechanism echo = Mechanism::parse(value, context.table_key);
    const bool same = echo.is_esp(chosen.mode) && echo.one_pair == chosen.one_pair && echo.uses(list[position]) &&
                      echo.ports == ours && echo.others == 0 && echo.q_thousandths == 100 * q_tenths(list, position);
    if (!same) return false;
    ++position;
  }
  return position == list.size();
}

}  // namespace pcscf::control
