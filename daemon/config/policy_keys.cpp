#include "daemon/config/policy_keys.hpp"

namespace pcscf::daemon {

void add_policy_keys(std::vector<Key>& keys, Config& config) {
  using namespace std::chrono_literals;
  control::PolicySettings& settings = config.control.policy;
  keys.push_back(
      reloadable(key("media.ue_max_kbps", config.control.media.ue_max_kbps, whole_number<uint32_t>(0, 10'000'000),
                     "The most that the `b=AS` of all a UE's calls may add up to. 0 for no limit.")));
  keys.push_back(list_key("policy.rx_networks", settings.rx_networks, {0, 256}, network(),
                          "UEs whose [policy](policy.md) server is the PCRF. The longest prefix decides."));
  keys.push_back(
      list_key("policy.n5_networks", settings.n5_networks, {0, 256}, network(), "UEs whose policy server is the PCF."));
  keys.push_back(list_key("policy.exempt_networks", settings.exempt_networks, {0, 256}, network(),
                          "UEs for which no policy server is asked, such as those on fixed lines."));
  keys.push_back(list_key("policy.n5_access_types", settings.n5_access_types, {0, 64}, plain_word("-.+", 64),
                          "Any other UE uses N5 if its P-Access-Network-Info begins with one of these."));
  keys.push_back(reloadable(key("policy.wait_ms", settings.wait, duration(1ms, 50, 30'000),
                                "The longest that a message waits for the policy server.")));
  keys.push_back(reloadable(
      key("policy.on_failure", settings.on_failure, choice<control::PolicyFailure>({"proceed", "refuse"}),
          "What becomes of a call whose policy server is slow or down. An emergency call always proceeds.")));
  keys.push_back(
      reloadable(key("policy.ask_on_offer", settings.ask_on_offer, boolean(),
                     "Put offers to the server too, so that a refused change fails and leaves its call as it was.")));
  keys.push_back(key("policy.early_gates", settings.early_gates,
                     choice<control::EarlyGates>({"open", "header", "closed"}),
                     "Which media may flow before a call is answered; see [gates](policy.md#gates)."));
  keys.push_back(key("policy.signalling_path", settings.signalling_path, boolean(),
                     "Keep a session for each registered UE, to hear when its bearer for SIP is lost."));
  keys.push_back(reloadable(key("policy.renewal_s", settings.renewal, duration(1s, 0, 86'400),
                                "How often the server is told again of a call that has not changed. 0 for never.")));
  keys.push_back(reloadable(key("policy.close_retry_s", settings.close_patience, duration(1s, 0, 86'400),
                                "For how long we try to close a session while its server is away.")));
  keys.push_back(
      reloadable(list_key("policy.priority_namespaces", settings.priority_namespaces, {0, 8}, plain_word("-", 32),
                          "The namespaces of Resource-Priority that give priority, in a message from the core.")));
  keys.push_back(key("policy.media_tokens", settings.media_tokens, boolean(),
                     "Give UEs a P-Media-Authorization token, as Release 5 and 6 networks need."));
  keys.push_back(reloadable(key("policy.token_entity", settings.token_entity, plain_word("-.:", 253),
                                "The authorising entity that a token names. Unset, `node.name`.")));
}

}  // namespace pcscf::daemon
