#include "tools/sim/phone/reg_watch.hpp"

namespace pcscf::sim {
namespace {

constexpr uint32_t subscription_seconds = 600'000;

}  // namespace

void RegWatch::on_registered(Phone& phone, Duration length) {
  const Profile& profile = speaker_.profile(phone.index);
  if (profile.subscribe.source().empty() || phone.subscribed_until > transactions_.now() + length) return;
  const uint64_t id = context_.random.next();
  const Branch branch(context_.random.next(), profile.branches);
  Fields fields;
  Flow flow = speaker_.describe(phone.index, {}, fields);
  name_dialog(profile, id, fields);
  fields[Field::target] = phone.identity;
  fields[Field::branch] = branch.text();
  fields.set(Field::to, '<', phone.identity, '>');
  fields.set(Field::from, fields[Field::to], ";tag=", id % 100'000);
  fields.set(Field::cseq, profile.first_cseq, " SUBSCRIBE");
  fields.set(Field::expires, subscription_seconds);
  phone.subscription = call_key(phone.index, fields[Field::call_id]);
  sip::Writer out;
  const std::string_view text = compose(profile.subscribe, profile.transport, fields, flow, out);
  transactions_.request(flow, text, branch, sip::Method::subscribe, *this, phone.index);
}

RegWatch::News RegWatch::on_notify(Phone& phone, const sip::Message& notify) {
  if (call_key(phone.index, notify.call_id) != phone.subscription) return News::not_ours;
  ++notifications_;
  if (sip::TokenWithParams(notify.value(sip::HeaderId::subscription_state)).token != "terminated") return News::state;
  phone.subscribed_until = {};
  const auto says = [&](std::string_view words) { return notify.body().find(words) != std::string_view::npos; };
  return says("state=\"terminated\"") && !says("state=\"active\"") ? News::deregistered : News::state;
}

void RegWatch::on_response(uint64_t owner, const Flow& /*arrival*/, const sip::Message& response) {
  if (response.status() < 200) return;
  if (response.status() >= 300) return report(owner, "SUBSCRIBE got " + std::string(response.status_and_reason()));
  Phone& phone = phones_[owner];
  if (call_key(phone.index, response.call_id) == phone.subscription) {
    const uint32_t seconds = sip::parse_seconds(response.value(sip::HeaderId::expires)).value_or(0);
    phone.subscribed_until = transactions_.now() + std::chrono::seconds{seconds};
  }
  report(owner, "");
}

void RegWatch::on_timeout(uint64_t owner, sip::Method /*method*/) { report(owner, "no final response to SUBSCRIBE"); }

void RegWatch::report(uint64_t phone, std::string_view failure) {
  context_.observer.on_result({Procedure::subscription, static_cast<uint32_t>(phone), failure, false, true});
}

}  // namespace pcscf::sim
