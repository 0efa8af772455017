#include "control/policy/server_choice.hpp"

#include "control/policy/plain_text.hpp"

namespace pcscf::control {
namespace {

// The length of the longest prefix that holds `address`, or -1.
int closest_match(const std::vector<Prefix>& networks, const IpAddress& address) {
  int longest = -1;
  for (const Prefix& network : networks) {
    if (network.contains(address)) longest = std::max<int>(longest, network.length);
  }
  return longest;
}

}  // namespace

bool names_n5_access(const PolicySettings& settings, const sip::MessageIndex& request) {
  const std::string_view access = request.value(sip::HeaderId::p_access_network_info);
  return std::ranges::any_of(settings.n5_access_types, [access](const std::string& type) {
    return sip::same_word(access.substr(0, type.size()), type);
  });
}

void note_access_type(const PolicySettings& settings, Ue& ue, const sip::MessageIndex& request) {
  if (request.has(sip::HeaderId::p_access_network_info)) ue.policy.on_n5_access = names_n5_access(settings, request);
}

std::optional<policy::Interface> choose_interface(const PolicySettings& settings, const IpAddress& address,
                                                  bool on_n5_access) {
  const int rx = closest_match(settings.rx_networks, address);
  const int n5 = closest_match(settings.n5_networks, address);
  if (!settings.has_server() || closest_match(settings.exempt_networks, address) > std::max(rx, n5))
    return std::nullopt;
  const bool prefers_n5 = rx == n5 ? on_n5_access : n5 > rx;
  return settings.has_n5 && (prefers_n5 || !settings.has_rx) ? policy::Interface::n5 : policy::Interface::rx;
}

policy::Request describe_subscriber(const Ue& ue, std::string_view identity) {
  policy::Request request;
  if (const auto named = sip::NameAddr::parse(identity)) request.public_identity = policy::if_plain(named->uri.text);
  // TS 23.003 13.3: a private identity that was derived from an IMSI.
  const std::string_view private_identity = ue.private_identity.view();
  const std::string_view user = private_identity.substr(0, private_identity.find("@ims.mnc"));
  if (user.size() < private_identity.size() && policy::is_subscriber_number(user)) request.imsi = user;
  return request;
}

}  // namespace pcscf::control
