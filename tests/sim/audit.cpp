#include "tests/sim/audit.hpp"

#include "tools/sim/aka/digest.hpp"

namespace pcscf::sim {

std::optional<uint32_t> Audit::subscriber_of(const sip::Uri& identity) const {
  const auto by_imsi = subscribers_.find_imsi(identity.user);
  return by_imsi ? by_imsi : subscribers_.find_number(identity.user);
}

void Audit::begin_input(const Flow& flow, std::string_view text, std::optional<uint32_t> sender) {
  input_ = {flow, text, sender};
  latest_set_ = {};
  if (flow.side == Side::core || !text.starts_with("REGISTER")) return;
  const auto set = sets_.find(key_of(flow.sa_set));
  if (flow.sa_set && (set == sets_.end() || set->second.established || !set->second.began_in_clear)) return;
  exceptions_.emplace(sip::Message(text).via.branch, Exception{flow.remote.address, static_cast<bool>(flow.sa_set)});
}

void Audit::on_install(const SaSetSpec& spec) {
  const sip::Message challenge(input_.text);
  const auto subscriber = challenge.status() == 401 ? subscriber_of(challenge.to.uri) : std::nullopt;
  if (!subscriber || input_.flow.side != Side::core) return on_breach_("a set was installed without a challenge");
  if (!sets_.emplace(key_of(spec.id), Set{spec, *subscriber}).second) on_breach_("a set was installed twice");
  latest_set_ = spec.id;
}

void Audit::on_remove(SaSetId id) {
  if (sets_.erase(key_of(id)) == 0) on_breach_("a set was removed that is not installed");
}

void Audit::on_output(const Flow& flow, std::string_view text) {
  if (text == "\r\n" && flow == input_.flow) return;
  const sip::Message message(text);
  const std::string_view breach = message.fault()           ? "a malformed message was sent"
                                  : flow.side == Side::core ? judge_towards_core(message)
                                  : flow.sa_set             ? judge_protected(flow, message)
                                                            : judge_clear(flow, message);
  if (!breach.empty()) on_breach_(std::string(breach) + ", to " + flow.remote.to_string() + ":\n" + std::string(text));
}

std::string_view Audit::judge_clear(const Flow& flow, const sip::Message& message) {
  const auto exception = exceptions_.find(message.via.branch);
  if (message.is_request() || message.method() != sip::Method::register_ || exception == exceptions_.end() ||
      exception->second.address != flow.remote.address) {
    return "a message went in clear that answers no clear REGISTER from there";
  }
  if (message.status() / 100 == 2) return "a registration was accepted in clear";
  if (exception->second.only_failure) {
    if (message.status() < 300 || message.status() == 401 || message.status() == 403) {
      return "a response went in clear that SA-35 keeps protected";
    }
    ++clear_failures_;
  }
  if (latest_set_) sets_.at(key_of(latest_set_)).began_in_clear = true;
  return {};
}

std::string_view Audit::judge_protected(const Flow& flow, const sip::Message& message) {
  const auto found = sets_.find(key_of(flow.sa_set));
  if (found == sets_.end()) return "a message was sent on a set that is not installed";
  Set& set = found->second;
  const SaSetSpec& spec = set.spec;
  const bool to_server = flow.local.port == spec.local.client && flow.remote.port == spec.ue.server;
  const bool to_client = flow.local.port == spec.local.server && flow.remote.port == spec.ue.client;
  const bool right_ports = to_server || (to_client && flow.stream != StreamId::none);
  if (flow.remote.address != spec.ue_address || !right_ports) {
    return "a message was sent to an address or port that is not its set's";
  }
  if (subscriber_of(message.is_request() ? message.to.uri : message.from.uri) != set.subscriber) {
    return "a message was sent to the wrong phone";
  }
  if (message.method() != sip::Method::register_) return set.established ? "" : "a temporary set carried a message";
  set.established |= message.status() / 100 == 2;
  // A second challenge on a temporary set goes on from where the first began.
  if (latest_set_ && !set.established) sets_.at(key_of(latest_set_)).began_in_clear = set.began_in_clear;
  return {};
}

// What a timer repeats has no sender, but was judged with one the first time.
std::string_view Audit::judge_towards_core(const sip::Message& message) const {
  const auto is_anothers = [&](std::optional<uint32_t> subscriber) {
    return subscriber != subscriber_of(message.is_request() ? message.from.uri : message.to.uri) ||
           (input_.sender && (subscriber != input_.sender || !input_.flow.sa_set));
  };
  for (const std::string_view value : message.values(sip::HeaderId::p_asserted_identity)) {
    const auto asserted = subscriber_of(sip::NameAddr::parse(value).value_or(sip::NameAddr{}).uri);
    if (asserted && is_anothers(asserted)) return "an identity was asserted for the wrong phone";
  }
  const DigestParams credentials = DigestParams::parse(message.value(sip::HeaderId::authorization));
  if (credentials.integrity_protected == "yes" &&
      is_anothers(subscribers_.find_imsi(credentials.username.substr(0, credentials.username.find('@'))))) {
    return "a REGISTER was called protected that did not come on its own phone's SA";
  }
  return {};
}

}  // namespace pcscf::sim
