#include "tools/sim/agent/caller.hpp"

#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;

namespace {

struct RequestKind {
  std::string_view name;
  Template Profile::* shape;
};

RequestKind kind_of(Method method) {
  switch (method) {
    case Method::invite: return {"INVITE", &Profile::invite};
    case Method::prack: return {"PRACK", &Profile::prack};
    case Method::update: return {"UPDATE", &Profile::update};
    case Method::ack: return {"ACK", &Profile::ack};
    case Method::bye: return {"BYE", &Profile::bye};
    case Method::message: return {"MESSAGE", &Profile::message};
    default: return {"CANCEL", nullptr};
  }
}

std::string refusal(const sip::Message& response) {
  return std::string(response.cseq.method_name).append(" got ").append(response.status_and_reason());
}

}  // namespace

void Caller::start(Procedure procedure, uint32_t user, std::string_view target, Duration hold) {
  Fields fields;
  speaker_.describe(user, {}, fields);
  const Profile& profile = speaker_.profile(user);
  const uint64_t id = context_.random.next();
  name_dialog(profile, id, fields);
  Call* const call = calls_.take(call_key(user, fields[Field::call_id]));
  if (call == nullptr) return context_.observer.on_result({procedure, user, "too many calls at once"});
  static_cast<Progress&>(*call) = {procedure,
                                   user,
                                   hold,
                                   Branch(context_.random.next(), profile.branches),
                                   id,
                                   context_.random.below(100'000),
                                   profile.first_cseq};
  fields.set(Field::from, '<', fields[Field::identity], ">;tag=", call->session);
  call->call_id = fields[Field::call_id];
  call->from = fields[Field::from];
  call->to.assign("<").append(target).append(">");
  call->target = target;
  call->route = fields[Field::route];
  call->failure.clear();
  send(*call, procedure == Procedure::message ? Method::message : Method::invite);
}

void Caller::send(Call& call, Method method) {
  const bool initial = method == Method::invite || method == Method::message;
  const RequestKind kind = kind_of(method);
  const Profile& profile = speaker_.profile(call.user);
  const Branch branch = initial ? call.invite_branch : Branch(context_.random.next(), profile.branches);
  Fields fields;
  Flow flow = speaker_.describe(call.user, {}, fields);
  fields[Field::target] = call.target;
  fields[Field::branch] = branch.text();
  fields[Field::route] = call.route;
  fields[Field::from] = call.from;
  fields[Field::to] = call.to;
  fields[Field::call_id] = call.call_id;
  fields.set(Field::cseq, initial || method == Method::ack ? profile.first_cseq : ++call.cseq, ' ', kind.name);
  fields.set(Field::rack, call.rseq, ' ', profile.first_cseq, " INVITE");
  fields.set(Field::token, sip::Hex{call.id});
  fields.set(Field::session, call.session);
  sip::Writer out;
  const std::string_view text = compose(profile.*kind.shape, profile.transport, fields, flow, out);
  if (method == Method::ack) {
    return transactions_.answer(transaction_key(call.invite_branch.text(), Method::invite), flow, text);
  }
  if (!initial) ++call.open_requests;
  transactions_.request(flow, text, branch, method, *this, call.key);
}

void Caller::learn_dialog(Call& call, const sip::Message& response) {
  call.to = response.value(HeaderId::to);
  if (const auto contact = first_uri(response, HeaderId::contact)) call.target = contact->text;
  call.route.clear();
  for (const std::string_view hop : response.values(HeaderId::record_route)) {
    if (!call.route.empty()) call.route.insert(0, speaker_.profile(call.user).route_separator);
    call.route.insert(0, hop);
  }
}

void Caller::on_response(uint64_t owner, const Flow& /*arrival*/, const sip::Message& response) {
  Call* const call = calls_.find(owner);
  if (call == nullptr) return;
  const Method method = response.method();
  if (method == Method::invite) {
    return response.status() < 200 ? on_provisional(*call, response) : on_final(*call, response);
  }
  // What a CANCEL achieved shows in the INVITE's final response.
  if (response.status() < 200 || method == Method::cancel) return;
  on_request_ended(*call, method, response.status() < 300 ? "" : refusal(response));
}

void Caller::on_provisional(Call& call, const sip::Message& response) {
  if (call.stage > Stage::early) return;
  timers_.set(call.timer, transactions_.now() + 2 * context_.timing.timeout(), call.slot);
  if (response.status() == 100) return;
  if (std::exchange(call.stage, Stage::early) == Stage::calling) context_.observer.on_reached(call.user);
  if (call.procedure == Procedure::cancelled_call) return abandon(call, "");
  if (!response.lists(HeaderId::require, "100rel")) return;
  const auto rseq = sip::parse_number(other_header(response, "RSeq"));
  if (!rseq || *rseq <= call.rseq) return;
  call.needs_update |= call.rseq == 0 && response.lists(HeaderId::require, "precondition");
  call.rseq = *rseq;
  learn_dialog(call, response);
  send(call, Method::prack);
}

void Caller::on_final(Call& call, const sip::Message& response) {
  if (call.stage == Stage::calling) context_.observer.on_reached(call.user);
  const bool cancelled = call.stage == Stage::cancelling;
  if (response.status() >= 300) return finish(call, cancelled && response.status() == 487 ? "" : refusal(response));
  if (call.procedure == Procedure::cancelled_call) call.failure = "the call was answered before it could be cancelled";
  learn_dialog(call, response);
  send(call, Method::ack);
  call.stage = Stage::answered;
  call.timer.cancel();
  if (call.hold > Duration{0} && call.failure.empty()) {
    return timers_.set(call.timer, transactions_.now() + call.hold, call.slot);
  }
  on_timer(call);
}

void Caller::on_request_ended(Call& call, Method method, std::string_view failure) {
  if (method == Method::bye || method == Method::message) return finish(call, failure);
  --call.open_requests;
  if (!failure.empty()) {
    if (call.stage == Stage::early) return abandon(call, failure);
    if (call.failure.empty()) call.failure = failure;
  } else if (method == Method::prack && call.stage == Stage::early && std::exchange(call.needs_update, false)) {
    return send(call, Method::update);
  }
  hang_up_when_ready(call);
}

void Caller::on_timeout(uint64_t owner, Method method) {
  Call* const call = calls_.find(owner);
  if (call == nullptr) return;
  if (method == Method::cancel && call->stage != Stage::cancelling) return;
  const std::string failure = "no final response to " + std::string(kind_of(method).name);
  if (method == Method::invite || method == Method::cancel) return finish(*call, failure);
  on_request_ended(*call, method, failure);
}

void Caller::abandon(Call& call, std::string_view failure) {
  call.stage = Stage::cancelling;
  call.failure = failure;
  call.timer.cancel();
  transactions_.cancel(call.invite_branch);
}

void Caller::on_timer(Call& call) {
  if (call.stage <= Stage::early) return abandon(call, "the call was not answered");
  call.stage = Stage::held_long_enough;
  hang_up_when_ready(call);
}

void Caller::hang_up_when_ready(Call& call) {
  if (call.stage != Stage::held_long_enough || call.open_requests > 0) return;
  call.stage = Stage::hanging_up;
  send(call, Method::bye);
}

bool Caller::on_request(uint32_t user, const sip::Message& request) {
  Call* const call = calls_.find(call_key(user, request.call_id));
  if (call == nullptr) return false;
  if (request.method() == Method::bye) finish(*call, call->stage >= Stage::answered ? "" : "BYE before an answer");
  return true;
}

void Caller::finish(Call& call, std::string_view failure) {
  call.timer.cancel();
  calls_.give_back(call);
  context_.observer.on_result({call.procedure, call.user, call.failure.empty() ? failure : call.failure});
}

void Caller::on_time(Time now) {
  timers_.advance(now, [this](uint32_t slot) { on_timer(calls_.at(slot)); });
}

}  // namespace pcscf::sim
