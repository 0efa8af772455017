#include "control/compression/negotiation.hpp"

namespace pcscf::control {
namespace {

bool asks_for_sigcomp(std::string_view params) {
  const auto comp = sip::find_param(params, "comp");
  return comp && sip::same_word(comp->value, "sigcomp");
}

// RFC 5049 5: a connection that began in plain text stays so.
bool is_plain_connection(const Flow& arrival) {
  return arrival.stream != StreamId::none && arrival.coding != Coding::sigcomp;
}

}  // namespace

// RFC 4122 4.4, with a keyed hash for its random bits.
std::string make_sigcomp_id(const HashKey& token_key) {
  const uint64_t high = (fingerprint(token_key, 'c', 0) & ~uint64_t{0xf000}) | 0x4000;
  const uint64_t low = fingerprint(token_key, 'c', 1) >> 2 | uint64_t{1} << 63;
  sip::Writer digits;
  std::string id((digits << sip::Hex{high} << sip::Hex{low}).text());
  for (const size_t dash : {20, 16, 12, 8}) id.insert(dash, 1, '-');
  return "urn:uuid:" + id;
}

// RFC 3486 5.
Coding coding_of_responses(const Settings& settings, const sip::Message& request, const Flow& arrival, const Ue* ue) {
  if (!request.via.has_comp || !settings.sigcomp.enabled || is_plain_connection(arrival)) return Coding::plain;
  bool suits_access = ue == nullptr || ue->compression != Ue::Compression::unsuited;
  if (request.method() == sip::Method::register_)
    suits_access = names_compressed_access(settings, request).value_or(suits_access);
  return suits_access && asks_for_sigcomp(request.via.params) ? Coding::sigcomp : Coding::plain;
}

// RFC 3486 4.
Coding coding_of_request(const Settings& settings, const Ue& ue, std::string_view uri_params) {
  const bool compresses = asks_for_sigcomp(uri_params) && settings.sigcomp.enabled &&
                          ue.compression == Ue::Compression::if_asked &&
                          (ue.association == nullptr || !is_plain_connection(ue.association->flow));
  return compresses ? Coding::sigcomp : Coding::plain;
}

std::optional<bool> names_compressed_access(const Settings& settings, const sip::MessageIndex& request) {
  const std::string_view access = request.value(sip::HeaderId::p_access_network_info);
  if (access.empty()) return std::nullopt;
  return std::ranges::any_of(settings.sigcomp.access_types, [access](const std::string& type) {
    return sip::same_word(access.substr(0, type.size()), type);
  });
}

// Without regard to case, which is right for a UUID and at worst keeps a compartment that a NACK will mend.
uint32_t sigcomp_id_of(const Context& context, const sip::Message& forwarded) {
  const std::string_view via = *++forwarded.values(sip::HeaderId::via);
  const auto id = sip::find_param(sip::TokenWithParams(via).params, "sigcomp-id");
  if (!id) return 0;
  Fingerprint hash(context.table_key);
  for (const char c : sip::unquote(id->value)) hash.add(sip::to_lower(c));
  return static_cast<uint32_t>(hash.value()) | 1;
}

void mark_via(sip::Writer& out, const Context& context, Coding coding) {
  if (coding == Coding::sigcomp) out << ";comp=sigcomp;sigcomp-id=\"" << context.sigcomp_id << '"';
}

void mark_uri(sip::Writer& out, const Context& context, Coding coding) {
  if (coding == Coding::sigcomp) out << ";comp=sigcomp;sigcomp-id=" << context.sigcomp_id;
}

}  // namespace pcscf::control
