// The keys for locating the core, reg-event, emergency calls and media.
#include <algorithm>

#include "control/sip/syntax.hpp"
#include "daemon/config/key.hpp"
#include "daemon/config/policy_keys.hpp"

namespace pcscf::daemon {
namespace {

Type<std::string> text_where(const std::string& description, bool (*is_valid)(std::string_view)) {
  const auto read = [=](const Value& value) {
    if (is_valid(read_text(value))) return value.text;
    throw BadValue(in_quotes(value.text) + " is not allowed; use " + description);
  };
  return {description, read, in_quotes};
}

bool is_digits(std::string_view text) {
  return !text.empty() && text.size() <= 16 && std::ranges::all_of(text, sip::is_digit);
}

bool is_emergency_urn(std::string_view text) {
  static constexpr auto label_chars = sip::CharSet::alphanumeric_and("-.");
  constexpr std::string_view root = "urn:service:sos";
  return text.substr(0, text.find('.')) == root && text.size() <= 128 && label_chars.covers(text.substr(root.size()));
}

Type<std::string> domain() {
  return text_where(R"(a domain, or "*." and a domain)",
                    [](std::string_view text) { return is_host_name(text.substr(text.starts_with("*.") ? 2 : 0)); });
}

Type<control::EmergencyNumber> emergency_number() {
  const auto read = [](const Value& value) {
    const std::string& text = read_text(value);
    control::EmergencyNumber number{text.substr(0, text.find(' '))};
    if (number.digits != text) number.urn = text.substr(number.digits.size() + 1);
    if (is_digits(number.digits) && is_emergency_urn(number.urn)) return number;
    throw BadValue(in_quotes(text) + R"( is no emergency number; write it like "112" or "110 urn:service:sos.police")");
  };
  const auto show = [](const control::EmergencyNumber& number) {
    return in_quotes(number.urn == control::EmergencyNumber{}.urn ? number.digits : number.digits + ' ' + number.urn);
  };
  return {R"("number" or "number URN")", read, show};
}

Type<control::Codec> codec() {
  const auto read = [](const Value& value) {
    const std::string& text = read_text(value);
    const size_t space = text.find(' ');
    const size_t slash = text.find('/');
    if (space < slash && slash != text.npos && sip::is_token(text.substr(0, space)) &&
        sip::is_token(text.substr(space + 1, slash - space - 1)) && is_digits(text.substr(slash + 1))) {
      return control::Codec{text.substr(0, space), text.substr(space + 1)};
    }
    throw BadValue(in_quotes(text) + R"( is no codec; write it like "audio AMR-WB/16000")");
  };
  return {R"("type encoding/rate")", read,
          [](const control::Codec& shown) { return in_quotes(shown.media_type + ' ' + shown.encoding); }};
}

void add_locating_keys(std::vector<Key>& keys, Config& config) {
  control::CoreSettings& core = config.control.core;
  keys.push_back(reloadable(list_key("routing.home_domains", core.home_domains, {0, 256}, domain(),
                                     "The domains that `core.next_hops` serve; a REGISTER for another gets 403. Unset, "
                                     "all but the roaming domains.")));
  keys.push_back(reloadable(
      list_key("routing.roaming_domains", core.roaming_domains, {0, 1024}, domain(),
               "Partners' home domains. DNS gives their entry points, which are then trusted as the core is.")));
  keys.push_back(reloadable(list_key("routing.ibcf", core.ibcf, {0, 1}, next_hop(),
                                     "A border that REGISTERs and initial requests leave by.")));
  keys.push_back(reloadable(
      list_key("routing.atcf", core.atcf, {0, 1}, next_hop(),
               "An ATCF that REGISTERs go through, and initial requests too if it announces itself in the 200.")));
  keys.push_back(reloadable(key("routing.failover_ms", core.failover_time, duration(Duration{1}, 100, 128'000),
                                "How long a core peer has to answer while another is left to try.")));
  keys.push_back(
      reloadable(key("routing.health_check_s", core.health_check_interval, duration(std::chrono::seconds{1}, 0, 3600),
                     "The interval of OPTIONS to next hops and E-CSCFs, where there are several. 0 for none.")));
  keys.push_back(reloadable(key("routing.scscf_restoration", core.scscf_restoration, boolean(),
                                "When an S-CSCF is silent, tell the UE by a 504 to register anew.")));
  keys.push_back(reloadable(key("routing.pcscf_restoration", core.pcscf_restoration, boolean(),
                                "Answer an initial request for a UE that is not registered with 404 instead of 430.")));
  keys.push_back(reloadable(
      key("routing.drain", config.control.drain, boolean(), "Start as after `pcscfctl drain`: REGISTERs get 305.")));
  keys.push_back(list_key("dns.servers", config.dns.servers, {0, 3}, dns_server(),
                          "Resolvers, in order. Unset, those of `/etc/resolv.conf`."));
  keys.push_back(key("dns.timeout_ms", config.dns.timeout, duration(Duration{1}, 50, 3000),
                     "How long each resolver has for the first try. The second and last waits twice as long."));
  keys.push_back(reloadable(
      key("reg_event.subscribe", config.control.reg_event.subscribe, boolean(),
          "Subscribe to each UE's registration, to learn of identities and of deregistration by the network.")));
  keys.push_back(
      reloadable(key("reg_event.by_service_route", config.control.reg_event.by_service_route, boolean(),
                     "Send that SUBSCRIBE along the Service-Route instead of to the home network's entry point.")));
}

void add_emergency_keys(std::vector<Key>& keys, control::EmergencySettings& emergency) {
  keys.push_back(reloadable(list_key("emergency.next_hops", emergency.next_hops, {0, 16}, next_hop(),
                                     "The E-CSCFs, tried in order. With none, an emergency request gets 380.")));
  keys.push_back(reloadable(
      list_key("emergency.numbers", emergency.numbers, {0, 256}, emergency_number(),
               "Our emergency numbers and our roaming partners'. Without a URN, each means `urn:service:sos`.")));
  keys.push_back(reloadable(
      list_key("emergency.urns", emergency.urns, {0, 256}, text_where("a URN below urn:service:sos", is_emergency_urn),
               "The subtypes that the E-CSCFs know. Another is cut from the right until it is known.")));
  const auto plmn = text_where(
      "5 or 6 digits", [](std::string_view text) { return is_digits(text) && (text.size() == 5 || text.size() == 6); });
  keys.push_back(reloadable(
      list_key("emergency.local_plmns", emergency.local_plmns, {0, 64}, plmn,
               "MCC and MNC of the cells that the E-CSCFs serve. A call from another cell gets 380. Unset, all.")));
  keys.push_back(reloadable(key("emergency.allow_unregistered", emergency.allow_unregistered, boolean(),
                                "Take emergency requests in clear from anyone.")));
  keys.push_back(reloadable(key("emergency.max_unregistered", emergency.max_unregistered,
                                whole_number<uint32_t>(1, 1'000'000), "Such callers at a time, on each shard.")));
  keys.push_back(
      reloadable(key("emergency.require_emergency_registration", emergency.require_emergency_registration, boolean(),
                     "Tell a normally registered UE, by a 380, to make an emergency registration first.")));
  keys.push_back(reloadable(key("emergency.through_scscf", emergency.through_scscf, boolean(),
                                "Route a home user's emergency request by its S-CSCF.")));
  keys.push_back(reloadable(key("emergency.resource_priority", emergency.resource_priority,
                                one_of({"", "esnet.0", "esnet.1", "esnet.2", "esnet.3", "esnet.4"}),
                                "Added as Resource-Priority to emergency requests.")));
  keys.push_back(reloadable(key("emergency.redirect_reason", emergency.redirect_reason, plain_word(" -.,:", 200),
                                "The reason in the body of a 380.")));
  keys.push_back(reloadable(key("emergency.urn_in_redirect", emergency.urn_in_redirect, boolean(),
                                "Name the emergency service in a 380's Contact.")));
}

void add_media_keys(std::vector<Key>& keys, control::MediaSettings& media) {
  keys.push_back(reloadable(list_key("media.types", media.types, {0, 16}, plain_word("-", 32),
                                     "The types of media allowed, such as `audio`. Unset, all.")));
  keys.push_back(reloadable(list_key("media.codecs", media.codecs, {0, 32}, codec(),
                                     "The codecs allowed, best first. A type with none listed may use any.")));
  keys.push_back(reloadable(key("media.max_kbps", media.max_kbps, whole_number<uint32_t>(0, 10'000'000),
                                "The most that a session's `b=AS` may add up to. 0 for no limit.")));
  keys.push_back(reloadable(key("media.allow_opaque", media.allow_opaque, boolean(),
                                "Where media are restricted, pass an encrypted or encoded body unread.")));
  keys.push_back(reloadable(
      key("media.early_media", media.early_media, choice<control::EarlyMedia>({"remove", "inactive", "allow"}),
          "What becomes of a P-Early-Media by which a UE, unless privileged, authorises early media.")));
}

}  // namespace

void add_procedure_keys(std::vector<Key>& keys, Config& config) {
  add_locating_keys(keys, config);
  add_emergency_keys(keys, config.control.emergency);
  add_media_keys(keys, config.control.media);
  add_policy_keys(keys, config);
}

}  // namespace pcscf::daemon
