#include "control/policy/emergency_identities.hpp"

#include "control/emergency/emergency.hpp"
#include "control/observation/noting.hpp"
#include "control/policy/plain_text.hpp"
#include "control/policy/server_choice.hpp"
#include "control/registration/entry.hpp"
#include "control/security/access_info.hpp"

namespace pcscf::control {
namespace {

constexpr uint32_t longest_emergency_registration_seconds = 3600;
// The type allocation code and the serial number. What follows is a check digit or a software version.
constexpr size_t imei_digits = 14;

// TS 23.003 13.4B. The IMSI does not say whether its network code has two digits or three.
bool is_temporary_identity_of(const sip::Uri& uri, const std::string& imsi) {
  const std::string rest = ".mcc" + imsi.substr(0, 3) + ".3gppnetwork.org";
  return uri.user == imsi && (sip::same_word(uri.host, "ims.mnc0" + imsi.substr(3, 2) + rest) ||
                              sip::same_word(uri.host, "ims.mnc" + imsi.substr(3, 3) + rest));
}

// RFC 7254 4.2: "<urn:gsma:imei:90420156-025763-0>".
bool is_device(const sip::NameAddr& contact, std::string_view imei) {
  constexpr std::string_view prefix = "<urn:gsma:imei:";
  const auto instance = sip::find_param(contact.params, "+sip.instance");
  const std::string_view urn = instance ? sip::unquote(instance->value) : "";
  if (!sip::same_word(urn.substr(0, prefix.size()), prefix)) return false;
  std::string digits;
  std::ranges::copy_if(urn, std::back_inserter(digits), sip::is_digit);
  return digits.substr(0, imei_digits) == imei.substr(0, imei_digits);
}

uint32_t seconds_asked(const sip::Message& request, const sip::NameAddr& contact) {
  const auto expires = sip::find_param(contact.params, "expires");
  const auto seconds = sip::parse_seconds(expires ? expires->value : request.value(sip::HeaderId::expires));
  return std::min(seconds.value_or(UINT32_MAX), longest_emergency_registration_seconds);
}

}  // namespace

bool EmergencyIdentities::take(const Request& request) {
  Context& context = parts_.context;
  const sip::Message& message = request.message;
  const IpAddress& address = request.flow.remote.address;
  // As under GIBA, the address is the proof, and only a cellular network vouches for one.
  const SecuritySettings& security = context.settings.security;
  if (!is_emergency_registration(message) || message.has(sip::HeaderId::authorization) ||
      !security.allows(Scheme::giba) || !is_cellular(security, address) || request.flow.transport == Transport::tls) {
    return false;
  }
  const PolicySettings& settings = context.settings.policy;
  const auto interface = choose_interface(settings, address, names_n5_access(settings, message));
  if (!interface) return false;
  const auto earlier =
      std::ranges::find_if(waiting_, [&address](const Waiting& each) { return each.flow.remote.address == address; });
  if (earlier != waiting_.end() && earlier->key == request.key) {
    context.count(Counter::sip_retransmissions_received);
    return true;
  }
  if (earlier != waiting_.end() || waiting_.size() == max_waiting) return false;

  Waiting waiting{sessions_.make_id(address), {}, request.flow, request.reply_to, request.key};
  PolicySession* const session =
      context.store(waiting.text, message.text())
          ? sessions_.create(waiting.id, *interface, policy::Purpose::identities, address, true)
          : nullptr;
  if (session == nullptr) return false;
  waiting_.push_back(std::move(waiting));
  policy::Request question;
  question.service_urn = "sos";
  sessions_.ask(*session, std::move(question));
  return true;
}

void EmergencyIdentities::on_answer(PolicySession& session, const policy::Answer& answer) {
  const auto found = std::ranges::find(waiting_, session.id, &Waiting::id);
  const Waiting waiting = std::move(*found);
  waiting_.erase(found);
  sessions_.close(session);
  if (parts_.context.passive) return;

  const sip::Message message(waiting.text.view());
  const Request request{message, waiting.flow, waiting.reply_to, waiting.key, true};
  const policy::AccessNews& news = answer.news;
  if (answer.outcome != policy::Outcome::granted || !policy::is_subscriber_number(news.imsi)) {
    // The phone may still call without registering.
    sip::Writer scratch;
    Refusal refusal = refuse_emergency_registration(parts_.context, message, scratch);
    refusal.counter = Counter::policy_identity_unknown;
    return parts_.proxy.refuse(request, refusal);
  }
  const auto contact = sip::NameAddr::parse(message.first_value(sip::HeaderId::contact));
  if (!is_temporary_identity_of(message.to.uri, news.imsi) || (!news.imei.empty() && !is_device(*contact, news.imei)))
    return parts_.proxy.refuse(request, {Counter::policy_identity_mismatch, status::forbidden});
  accept(request, news);
}

Ue* EmergencyIdentities::find_or_create_ue(const Flow& flow, std::string_view private_identity) {
  UeTable& ues = parts_.ues;
  const uint64_t key = make_ue_key(parts_.context.token_key, flow);
  Ue* const holder = ues.find(key);
  if (holder != nullptr && holder->private_identity.view() != private_identity &&
      !(holder->is_anonymous() && ues.identify(*holder, private_identity))) {
    count_registration_end(parts_.context, *holder, Counter::register_evicted);
    ues.remove(*holder);
  }
  return ues.find_or_create(key, flow.remote.address, private_identity);
}

void EmergencyIdentities::accept(const Request& request, const policy::AccessNews& news) {
  Context& context = parts_.context;
  const sip::Message& message = request.message;
  const std::string_view contact_value = message.first_value(sip::HeaderId::contact);
  const sip::NameAddr contact = *sip::NameAddr::parse(contact_value);

  // Only what the server has vouched for: the user part and host have been checked, and nothing else is taken.
  const std::string private_identity = news.imsi + '@' + std::string(message.to.uri.host);
  const std::string address_of_record = "sip:" + private_identity;
  sip::Writer identities;
  if (policy::is_subscriber_number(news.msisdn)) {
    identities << "<sip:+" << news.msisdn << '@' << message.to.uri.host << ";user=phone>, <tel:+" << news.msisdn << '>';
  } else {
    identities << '<' << address_of_record << '>';
  }

  StoredFields<Binding::Field> text;
  const decltype(text)::Values values{address_of_record, contact_value, {}, identities.text()};
  Ue* const ue = context.store(text, values) ? find_or_create_ue(request.flow, private_identity) : nullptr;
  Binding* const binding =
      ue != nullptr ? parts_.ues.bind(*ue, make_binding_key(context.token_key, address_of_record, true)) : nullptr;
  if (binding == nullptr) {
    if (ue != nullptr) parts_.ues.settle(*ue);
    return parts_.proxy.refuse(request, {Counter::limit_ues, status::unavailable});
  }
  const uint32_t seconds = seconds_asked(message, contact);
  binding->text = std::move(text);
  binding->emergency = binding->roamer = true;
  binding->expires = context.now + std::chrono::seconds{seconds};
  Association& association = parts_.ues.associate(*ue, request.flow);
  const bool listens = contact.uri.address() == request.flow.remote.address;
  association.contact_port = listens ? contact.uri.port_or_default() : Port::none;
  association.scheme = Scheme::giba;
  association.expires = binding->expires + sa_grace;
  ue->radio = true;
  note_access_type(context.settings.policy, *ue, message);
  context.count(seconds > 0 ? Counter::register_accepted : Counter::register_deregistrations);

  sip::Writer headers;
  if (seconds == 0) {
    parts_.ues.unbind(*ue, *binding);
  } else {
    headers << "Contact: <" << contact.uri.text << ">;expires=" << seconds << "\r\n";
    headers << "P-Associated-URI: " << identities.text() << "\r\n";
  }
  parts_.proxy.answer(request, status::ok, headers.text());
  parts_.ues.settle(*ue);
}

}  // namespace pcscf::control
