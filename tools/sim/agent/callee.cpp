#include "tools/sim/agent/callee.hpp"

#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;

namespace {

constexpr Duration longest_call = std::chrono::hours{24};

uint64_t key_of(const sip::Message& request) { return transaction_key(request.via.branch, request.method()); }

}  // namespace

void Callee::reply(uint32_t user, const Flow& arrival, const sip::Message& request, std::string_view status) {
  if (request.method() == Method::ack) return;
  Fields fields;
  const Flow flow = speaker_.describe(user, arrival, fields);
  echo(request, context_.random.below(100'000), fields);
  fields[Field::status] = status;
  send(user, &Profile::reply, fields, flow, key_of(request), request.method() == Method::invite);
}

void Callee::send(uint32_t user, Template Profile::* shape, Fields& fields, Flow flow, uint64_t key, bool reliably) {
  const Profile& profile = speaker_.profile(user);
  sip::Writer out;
  const std::string_view text = compose(profile.*shape, profile.transport, fields, flow, out);
  reliably ? transactions_.answer_reliably(key, flow, text) : transactions_.answer(key, flow, text);
}

void Callee::on_request(uint32_t user, const Flow& arrival, const sip::Message& request) {
  if (Call* const call = calls_.find(call_key(user, request.call_id))) return on_request_in(*call, arrival, request);
  if (!request.to.tag.empty() || request.method() == Method::cancel) {
    return reply(user, arrival, request, "481 Call/Transaction Does Not Exist");
  }
  switch (request.method()) {
    case Method::invite: return on_invite(user, arrival, request);
    case Method::message: ++tally_.messages; [[fallthrough]];
    case Method::options: return reply(user, arrival, request, "200 OK");
    case Method::subscribe: return reply(user, arrival, request, "489 Bad Event");
    default: return reply(user, arrival, request, "501 Not Implemented");
  }
}

void Callee::on_invite(uint32_t user, const Flow& arrival, const sip::Message& invite) {
  Call* const call = calls_.take(call_key(user, invite.call_id));
  if (call == nullptr) return reply(user, arrival, invite, "486 Busy Here");
  call->user = user;
  call->tag = context_.random.below(100'000);
  call->arrival = arrival;
  call->invite_key = key_of(invite);
  call->preconditions =
      invite.lists(HeaderId::supported, "precondition") || invite.lists(HeaderId::require, "precondition");
  Fields fields;
  echo(invite, call->tag, fields);
  fields.set_by(Field::record_route, [&](sip::Writer& out) { join_values(invite, HeaderId::record_route, out); });
  call->vias = fields[Field::vias];
  call->from = fields[Field::from];
  call->to = fields[Field::to];
  call->call_id = fields[Field::call_id];
  call->cseq = fields[Field::cseq];
  call->record_route = fields[Field::record_route];
  if (call->preconditions) {
    respond(*call, &Profile::progress);
    enter(*call, Stage::reserving, 3 * context_.timing.timeout());
  } else {
    respond(*call, &Profile::ringing);
    enter(*call, Stage::ringing, context_.timing.ring);
  }
}

void Callee::on_request_in(Call& call, const Flow& arrival, const sip::Message& request) {
  switch (request.method()) {
    case Method::ack:
      if (call.stage != Stage::answered) return;
      ++tally_.acknowledged;
      transactions_.settle(call.invite_key);
      return enter(call, Stage::confirmed, longest_call);
    case Method::prack:
      if (call.stage == Stage::reserving) transactions_.settle(call.invite_key);
      return reply(call.user, arrival, request, "200 OK");
    case Method::update: return on_update(call, arrival, request);
    case Method::cancel:
      reply(call.user, arrival, request, "200 OK");
      if (call.stage < Stage::answered) finish(call, "487 Request Terminated");
      return;
    case Method::bye: reply(call.user, arrival, request, "200 OK"); return finish(call, "487 Request Terminated");
    default: return reply(call.user, arrival, request, "501 Not Implemented");
  }
}

void Callee::on_update(Call& call, const Flow& arrival, const sip::Message& update) {
  if (update.body().empty()) return reply(call.user, arrival, update, "200 OK");
  Fields fields;
  const Flow flow = speaker_.describe(call.user, arrival, fields);
  echo(update, call.tag, fields);
  fields.set(Field::session, call.tag);
  send(call.user, &Profile::updated, fields, flow, key_of(update), false);
  if (call.stage == Stage::reserving) enter(call, Stage::reserved, context_.timing.ring);
}

void Callee::on_timer(Call& call) {
  if (call.stage == Stage::reserved) {
    respond(call, &Profile::ringing);
    enter(call, Stage::ringing, context_.timing.ring);
  } else if (call.stage == Stage::ringing) {
    ++tally_.answered;
    respond(call, call.preconditions ? &Profile::answer : &Profile::answer_with_sdp);
    enter(call, Stage::answered, longest_call);
  } else {
    finish(call, "580 Precondition Failure");
  }
}

void Callee::enter(Call& call, Stage stage, Duration wait) {
  call.stage = stage;
  timers_.set(call.timer, transactions_.now() + wait, call.slot);
}

void Callee::respond(const Call& call, Template Profile::* shape, std::string_view status) {
  Fields fields;
  const Flow flow = speaker_.describe(call.user, call.arrival, fields);
  fields[Field::status] = status;
  fields[Field::vias] = call.vias;
  fields[Field::from] = call.from;
  fields[Field::to] = call.to;
  fields[Field::call_id] = call.call_id;
  fields[Field::cseq] = call.cseq;
  fields[Field::record_route] = call.record_route;
  fields.set(Field::session, call.tag);
  send(call.user, shape, fields, flow, call.invite_key, shape != &Profile::ringing);
}

void Callee::finish(Call& call, std::string_view status) {
  if (call.stage < Stage::answered) {
    respond(call, &Profile::reply, status);
  } else {
    transactions_.settle(call.invite_key);
  }
  call.timer.cancel();
  calls_.give_back(call);
}

void Callee::on_time(Time now) {
  timers_.advance(now, [this](uint32_t slot) { on_timer(calls_.at(slot)); });
}

}  // namespace pcscf::sim
