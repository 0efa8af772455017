#include "tools/sim/phone/phones.hpp"

#include "tools/sim/phone/checks.hpp"

namespace pcscf::sim {

Phones::Phones(const Context& context, PhoneSettings settings, Time now)
    : context_(context),
      settings_(std::move(settings)),
      transactions_(context_, now),
      caller_(context_, transactions_, *this),
      callee_(context_, transactions_, *this),
      phones_(count()) {
  registration_.emplace(context_, settings_, transactions_, phones_);
  for (uint32_t index = 0; index < count(); ++index) {
    Phone& phone = phones_[index];
    phone.index = index;
    phone.address = address_after(settings_.first_address, index);
    phone.imsi = settings_.subscribers.imsi(index);
    phone.sqn = settings_.sqn;
  }
}

void Phones::start(Procedure procedure, uint32_t phone, Time now) {
  on_time(now);
  if (phones_[phone].attempt) return context_.observer.on_result({procedure, phone, "the phone is busy registering"});
  if (procedure != Procedure::registration && !phones_[phone].registered) {
    return context_.observer.on_result({procedure, phone, "the phone is not registered"});
  }
  registration_->start(phones_[phone], procedure);
}

void Phones::start(Procedure procedure, uint32_t phone, std::string_view target, Duration hold, Time now) {
  on_time(now);
  if (!phones_[phone].registered) return context_.observer.on_result({procedure, phone, "the phone is not registered"});
  if (target.empty()) return context_.observer.on_result({procedure, phone, "the callee has never registered"});
  caller_.start(procedure, phone, target, hold);
}

Flow Phones::describe(uint32_t user, const Flow& /*arrival*/, Fields& fields) const {
  const Phone& phone = phones_[user];
  Flow flow = phone.flow_on(phone.current, settings_.pcscf.address);
  // A call may outlive its phone's SAs. Its messages then name a set that never was, and so never leave in clear.
  if (!flow.sa_set) flow.sa_set = {user * Phone::sets_per_phone, UINT32_MAX};
  fields.set_local({phone.address, phone.current.ue.server}, flow.transport);
  fields[Field::user] = phone.imsi;
  fields[Field::domain] = settings_.subscribers.domain;
  fields[Field::identity] = phone.identity;
  fields[Field::route] = phone.route;
  fields[Field::security_verify] = phone.current.security_server;
  return flow;
}

void Phones::on_message(const Flow& arrival, std::string_view text, Time now) {
  on_time(now);
  const auto index = offset_from(settings_.first_address, count(), arrival.local.address);
  if (!index) return;
  const Phone& phone = phones_[*index];
  const auto report = [&](std::string_view fault) {
    if (!fault.empty()) context_.observer.on_fault(Side::access, fault);
    return !fault.empty();
  };
  const sip::Message message(text);
  if (message.fault()) {
    report("a malformed message reached a phone: " + std::string(message.fault().reason));
    return;
  }
  if (report(check_arrival(phone, arrival, message))) return;
  report(check_content(phone, arrival, message));
  if (transactions_.absorb(arrival, message) || !phone.registered) return;
  if (caller_.on_request(*index, message)) {
    const bool needs_sdp = message.method() == sip::Method::invite || message.method() == sip::Method::update;
    return callee_.reply(*index, arrival, message,
                         needs_sdp && !message.body().empty() ? "488 Not Acceptable Here" : "200 OK");
  }
  callee_.on_request(*index, arrival, message);
}

void Phones::on_time(Time now) {
  if (now == transactions_.now()) return;
  transactions_.on_time(now);
  registration_->on_time(now);
  caller_.on_time(now);
  callee_.on_time(now);
}

}  // namespace pcscf::sim
