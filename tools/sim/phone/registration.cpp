#include "tools/sim/phone/registration.hpp"

#include "tools/sim/aka/encoding.hpp"
#include "tools/sim/phone/sec_agree.hpp"
#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;
using Verdict = UsimAnswer::Verdict;

namespace {

constexpr uint8_t max_challenges = 3;

std::string_view choose_qop(std::string_view offered, bool prefers_auth_int) {
  std::string_view chosen;
  for (const std::string_view qop : sip::Items(offered, ',')) {
    if ((qop == "auth" || qop == "auth-int") && (chosen.empty() || (qop == "auth-int") == prefers_auth_int))
      chosen = qop;
  }
  return chosen;
}

/// The seconds that `response` grants to the phone's own contact.
uint32_t granted_seconds(const Phone& phone, const sip::Message& response) {
  for (const std::string_view value : response.values(HeaderId::contact)) {
    const auto contact = sip::NameAddr::parse(value);
    if (!contact || endpoint_of(contact->uri) != Endpoint{phone.public_address, phone.current.ue.server}) continue;
    const auto expires = sip::find_param(contact->params, "expires");
    return sip::parse_seconds(expires ? expires->value : response.value(HeaderId::expires)).value_or(0);
  }
  return 0;
}

/// Refreshes that are not challenged use up offers, so a short series can come round to a set that is still in use.
void advance_offer(Phone& phone, const Numbering& numbering) {
  const auto clashes = [&](const Agreement& set) {
    return set.id && (set.ue.client == phone.offer.client || set.ue.client_spi == phone.offer.client_spi);
  };
  phone.offer = next_offer(numbering, phone.offer);
  while (clashes(phone.current) || clashes(phone.previous)) phone.offer = next_offer(numbering, phone.offer);
}

void learn_identities(Phone& phone, const sip::Message& response) {
  phone.identity.clear();
  phone.callable.clear();
  for (const std::string_view value : response.values(HeaderId::p_associated_uri)) {
    const auto identity = sip::NameAddr::parse(value);
    if (!identity) continue;
    if (phone.identity.empty()) phone.identity = identity->uri.text;
    if (phone.callable.empty() && identity->uri.scheme == sip::Scheme::tel) phone.callable = identity->uri.text;
  }
  if (phone.callable.empty()) phone.callable = phone.identity;
}

}  // namespace

Registration::Registration(const Context& context, const PhoneSettings& settings, Transactions& transactions,
                           RegWatch& watch, std::span<Phone> phones)
    : context_(context),
      settings_(settings),
      transactions_(transactions),
      watch_(watch),
      phones_(phones),
      milenage_(settings.subscribers.keys),
      registrar_("sip:" + settings.subscribers.domain),
      timers_(transactions.now()) {}

void Registration::start(Phone& phone, Procedure procedure, bool unprompted) {
  const Profile& profile = settings_.profile(phone.index);
  if (procedure == Procedure::registration) {
    forget(phone);
    phone.call_id = context_.random.next();
    phone.cseq = profile.first_cseq - 1;
    phone.realm = settings_.subscribers.domain;
    phone.credentials = profile.first_credentials;
    phone.public_address = phone.address;
    if (!std::exchange(phone.repeats_offer, false) || phone.initial_offer.server == Port::none) {
      phone.initial_offer = first_offer(profile.numbering, phone.offer, context_.random);
    }
    phone.offer = phone.initial_offer;
  } else {
    advance_offer(phone, profile.numbering);
  }
  phone.attempt = {procedure, unprompted};
  send(phone);
}

Flow Registration::clear_flow(const Phone& phone) const {
  return {Side::access, Transport::udp, {phone.address, settings_.clear_port}, settings_.pcscf};
}

void Registration::send(Phone& phone) {
  const Profile& profile = settings_.profile(phone.index);
  const Agreement& set = phone.temporary.id ? phone.temporary : phone.current;
  Flow flow = set.id ? phone.flow_on(set, settings_.pcscf.address) : clear_flow(phone);
  const Branch branch(context_.random.next(), profile.branches);
  const bool second_line = phone.attempt->procedure == Procedure::second_line;
  Fields fields;
  fields.set_local({flow.local.address, set.id ? set.ue.server : settings_.clear_port}, flow.transport);
  fields[Field::target] = registrar_;
  fields[Field::branch] = branch.text();
  fields[Field::user] = phone.imsi;
  fields[Field::serial] = phone.serial();
  fields[Field::domain] = settings_.subscribers.domain;
  fields[Field::realm] = phone.realm;
  fields[Field::credentials] = phone.credentials;
  fields[Field::security_verify] = set.security_verify;
  fields.set(Field::to, "<sip:", second_line ? settings_.subscribers.number(phone.index, Line::second) : phone.imsi,
             '@', settings_.subscribers.domain, '>');
  fields.set(Field::from, fields[Field::to], ";tag=", phone.call_id % 100'000 + (profile.changes_tag ? phone.cseq : 0));
  name_dialog(profile, phone.call_id + (second_line ? 1 : 0), fields);
  fields.set(Field::cseq, ++phone.cseq, " REGISTER");
  fields.set(Field::expires, phone.attempt->procedure == Procedure::deregistration ? 0 : settings_.expires);
  fields.set_by(Field::security_client,
                [&](sip::Writer& out) { write_security_client(profile, phone.offer, phone.mode, out); });
  phone.attempt->sent_on = set.id;
  sip::Writer out;
  compose(set.id ? profile.protected_register : profile.clear_register, profile.transport, fields, flow, out);
  transactions_.request(flow, out.text(), branch, Method::register_, *this, phone.index);
}

void Registration::on_response(uint64_t owner, const Flow& arrival, const sip::Message& response) {
  Phone& phone = phones_[owner];
  if (response.status() < 200) return;
  if (phone.attempt->rejected_network) return finish(phone, "the network's AUTN is not genuine: K or OPc differ");
  const bool accepted = response.status() < 300;
  if (!accepted && response.status() != 401) {
    return finish(phone, "REGISTER got " + std::string(response.status_and_reason()));
  }
  // A second challenge may come on the older protection, as it ends the temporary set (TS 33.203 7.4.2a).
  if (arrival.sa_set != phone.attempt->sent_on && (accepted || !phone.temporary.id)) {
    return finish(phone, "the response to REGISTER was not protected as the request was");
  }
  accepted ? on_accepted(phone, response) : on_challenge(phone, response);
}

void Registration::on_challenge(Phone& phone, const sip::Message& challenge) {
  drop(phone.temporary);
  if (++phone.attempt->challenges > max_challenges) return finish(phone, "the network challenged again and again");
  const DigestParams params = DigestParams::parse(challenge.value(HeaderId::www_authenticate));
  Challenge rand_and_autn;
  if (!sip::same_word(params.algorithm, "AKAv1-MD5") || !read_base64(params.nonce, rand_and_autn)) {
    return finish(phone, "the 401 holds no AKAv1-MD5 challenge");
  }
  const UsimAnswer answer = run_usim(milenage_, rand_and_autn, phone.sqn);
  write_credentials(phone, params, answer);
  if (answer.verdict == Verdict::accepted) {
    const std::string_view failure = set_up_temporary(phone, challenge, answer.keys);
    if (!failure.empty()) return finish(phone, failure);
  } else {
    phone.attempt->rejected_network = answer.verdict == Verdict::bad_mac;
    advance_offer(phone, settings_.profile(phone.index).numbering);
  }
  send(phone);
}

// TS 24.229 5.1.1.5.3: a false AUTN gets an empty response. RFC 3310 3.4: AUTS goes with an empty password.
void Registration::write_credentials(Phone& phone, const DigestParams& challenge, const UsimAnswer& answer) {
  sip::Writer scratch;
  const std::string_view cnonce = (scratch << sip::Hex{context_.random.next()}).text();
  scratch << phone.imsi << '@' << settings_.subscribers.domain;
  const DigestParams params{.username = scratch.text().substr(cnonce.size()),
                            .realm = challenge.realm,
                            .uri = registrar_,
                            .nonce = challenge.nonce,
                            .qop = choose_qop(challenge.qop, settings_.profile(phone.index).prefers_auth_int),
                            .nc = "00000001",
                            .cnonce = cnonce};
  const auto password = std::span(answer.res).first(answer.verdict == Verdict::accepted ? answer.res.size() : 0);
  sip::Writer out;
  out << "nonce=\"" << params.nonce << "\", algorithm=AKAv1-MD5, response=\"";
  if (answer.verdict != Verdict::bad_mac) out << digest_response(params, "REGISTER", password).text();
  out << '"';
  if (!params.qop.empty()) out << ", qop=" << params.qop << ", nc=" << params.nc << ", cnonce=\"" << cnonce << '"';
  if (!challenge.opaque.empty()) out << ", opaque=\"" << challenge.opaque << '"';
  if (answer.verdict == Verdict::stale_sqn) out << ", auts=\"" << to_base64(answer.auts) << '"';
  phone.realm = challenge.realm;
  phone.credentials = out.text();
}

std::string_view Registration::set_up_temporary(Phone& phone, const sip::Message& challenge, const SessionKeys& keys) {
  if (!challenge.has(HeaderId::security_server)) return "the 401 has no Security-Server";
  const Profile& profile = settings_.profile(phone.index);
  const auto choice = choose_mechanism(challenge, profile.algorithms, phone.mode);
  if (!choice) return "Security-Server lists nothing that the phone offered";
  if (const auto received = sip::find_param(challenge.via.params, "received");
      received && phone.mode == EspMode::udp_tunnel) {
    phone.public_address = IpAddress::parse(received->value).value_or(phone.public_address);
  }
  SaSetId id{phone.index * Phone::sets_per_phone, ++phone.generation};
  const auto holds_slot = [&](const Agreement& set) { return set.id && set.id.slot == id.slot; };
  while (holds_slot(phone.current) || holds_slot(phone.previous)) ++id.slot;
  if (!context_.output.install({id, phone.public_address, settings_.pcscf.address, phone.offer, choice->pcscf,
                                choice->algorithms, keys, phone.mode})) {
    return "the phone could not install its SAs";
  }
  sip::Writer list;
  write_security_verify(profile, challenge, list);
  phone.temporary = {id, phone.offer, choice->pcscf, std::string(list.text())};
  return {};
}

void Registration::on_accepted(Phone& phone, const sip::Message& response) {
  if (phone.temporary.id) {
    drop(phone.previous);
    phone.previous = std::exchange(phone.current, std::exchange(phone.temporary, {}));
  }
  if (!phone.current.id) return finish(phone, "the phone was registered without authentication");
  const uint32_t seconds = granted_seconds(phone, response);
  if (phone.attempt->procedure == Procedure::deregistration) {
    return finish(phone, seconds == 0 ? "" : "the contact is still registered");
  }
  if (seconds == 0) return finish(phone, "the 200 does not list the phone's contact");
  learn_identities(phone, response);
  if (phone.identity.empty()) return finish(phone, "the 200 has no P-Associated-URI");
  sip::Writer route;
  route << "<sip:" << Endpoint{settings_.pcscf.address, phone.current.pcscf.server} << ";lr>";
  for (const std::string_view hop : response.values(HeaderId::service_route)) {
    route << settings_.profile(phone.index).route_separator << hop;
  }
  phone.route = route.text();
  if (phone.attempt->procedure == Procedure::second_line) return finish(phone, "");
  phone.registered = true;
  // TS 24.229 5.1.1.4.1.
  const Duration wait = seconds > 1200 ? std::chrono::seconds{seconds - 600} : Duration{seconds * 500};
  timers_.set(phone.timer, transactions_.now() + wait, phone.index);
  if (phone.attempt->procedure == Procedure::registration) phone.subscribed_until = {};
  watch_.on_registered(phone, std::chrono::seconds{seconds});
  finish(phone, "");
}

void Registration::on_timeout(uint64_t owner, Method /*method*/) {
  Phone& phone = phones_[owner];
  finish(phone, !phone.attempt->sent_on ? "no response to the clear REGISTER"
                : phone.temporary.id    ? "401, then no response to the REGISTER in ESP"
                                        : "no response to the REGISTER on the established SAs");
}

void Registration::finish(Phone& phone, std::string_view failure) {
  const Phone::Attempt attempt = *std::exchange(phone.attempt, std::nullopt);
  if (attempt.procedure == Procedure::registration) context_.output.close(clear_flow(phone));
  if (!failure.empty()) {
    forget(phone);
  } else if (attempt.procedure == Procedure::deregistration) {
    end(phone);
  }
  context_.observer.on_result({attempt.procedure, phone.index, failure, attempt.challenges > 0, attempt.unprompted});
}

void Registration::forget(Phone& phone) {
  for (Agreement* const set : {&phone.temporary, &phone.current, &phone.previous}) drop(*set);
  phone.registered = false;
  phone.subscription = 0;
  phone.timer.cancel();
}

void Registration::end(Phone& phone) {
  phone.registered = false;
  timers_.set(phone.timer, transactions_.now() + context_.timing.timeout(), phone.index);
}

void Registration::drop(Agreement& set) {
  if (set.id) context_.output.remove(std::exchange(set.id, {}));
}

void Registration::on_time(Time now) {
  timers_.advance(now, [this](uint32_t index) {
    Phone& phone = phones_[index];
    if (phone.attempt) return timers_.set(phone.timer, transactions_.now() + context_.timing.t2, index);
    phone.registered ? start(phone, Procedure::refresh, true) : forget(phone);
  });
}

}  // namespace pcscf::sim
