// A message that changes a call's media waits for the server, and the call's later messages wait behind it. Each is
// held after its sender is known and before its transaction hears of it, and is then handled as if it had just come.
#include "control/policy/call_policy.hpp"
#include "control/policy/call_steps.hpp"
#include "control/release/release.hpp"
#include "control/routing/route_set.hpp"
#include "control/session/originating.hpp"
#include "control/session/terminating.hpp"

namespace pcscf::control {
namespace {

// Whether the message at hand has waited before.
bool is_resumed(const Policy& state) { return state.resumed != nullptr; }

// Returns false if the message must go on after all.
bool hold(Policy& state, PolicyCall& call, const sip::Message& message, HeldMessage held) {
  Context& context = state.context;
  const auto is_same = [&message](const HeldMessage& other) { return other.text.view() == message.text(); };
  if (!is_resumed(state) && std::ranges::any_of(call.held, is_same)) {
    context.count(Counter::sip_retransmissions_received);
    return true;
  }
  if (!context.store(held.text, message.text())) return false;
  held.deadline = is_resumed(state) ? state.resumed->deadline : context.now + context.settings.policy.wait;
  if (held.examined) call.awaits_verdict = true;
  if (!is_resumed(state)) context.count(Counter::policy_messages_held);
  call.held.insert(is_resumed(state) ? call.held.begin() : call.held.end(), std::move(held));
  if (call.held.size() > PolicyCall::max_held) {
    for (HeldMessage& each : call.held) each.deadline = context.now;
  }
  if (!is_resumed(state)) resume_call(state, call);
  return true;
}

bool hold_request(Policy& state, PolicyCall& call, const Request& request, Sender sender, bool examined) {
  if (request.message.method() == sip::Method::invite && !is_resumed(state)) {
    Request stateless = request;
    stateless.authentic = false;
    state.parts.proxy.answer(stateless, status::trying);
  }
  HeldMessage held;
  held.from_ue = sender == Sender::ue;
  held.examined = examined;
  held.ue = state.parts.ues.handle_of(*call.session->ue);
  held.flow = request.flow;
  held.reply_to = request.reply_to;
  held.key = request.key;
  return hold(state, call, request.message, std::move(held));
}

bool hold_response(Policy& state, PolicyCall& call, ClientTransaction& client, const sip::Message& response,
                   bool examined) {
  ClientTransactions& clients = state.parts.proxy.clients();
  // To its transaction, a response that waits is a 100: the peer is there, and the request is not to go elsewhere.
  if (client.awaits_final_response()) clients.on_response(client, sip::Message("SIP/2.0 100 Trying\r\n\r\n"));
  HeldMessage held;
  held.from_ue = client.peer.flow.side == Side::access;
  held.examined = examined;
  held.client = clients.handle_of(client);
  return hold(state, call, response, std::move(held));
}

void handle_held(const ProcedureParts& parts, const HeldMessage& held) {
  const sip::Message message(held.text.view());
  if (held.client) {
    ClientTransaction* const client = parts.proxy.clients().find(held.client);
    if (client == nullptr) return parts.context.count(Counter::sip_stray_response);
    return deliver_response(parts, *client, message);
  }
  const Request request{message, held.flow, held.reply_to, held.key, true};
  if (parts.proxy.handle_known(request)) return;
  Ue* const ue = parts.ues.find(held.ue);
  if (ue == nullptr || !ue->is_authenticated()) {
    if (held.from_ue) return parts.context.count(Counter::unregistered_source);
    return parts.proxy.refuse(request, refuse_for_missing_ue(parts.context.settings, message));
  }
  if (held.from_ue) return handle_originating_request(parts, request, *ue);
  if (const auto token = token_in(message.first_value(sip::HeaderId::route)))
    handle_terminating_request(parts, request, *ue, *token);
}

PolicyCall* call_of(Policy& state, const ClientTransaction& client, const sip::Message& response) {
  const Relay& relay = client.relay;
  if (relay.procedure != Procedure::originating && relay.procedure != Procedure::terminating) return nullptr;
  if (const Session* const session = state.parts.sessions.find(relay.session)) return state.calls.find(session->policy);
  const Ue* const ue = relay.in_dialog ? state.parts.ues.find(relay.ue) : nullptr;
  if (ue == nullptr) return nullptr;
  return find_call(state, *ue, response, relay.procedure == Procedure::originating ? Sender::ue : Sender::peer);
}

// Returns whether the response waits.
bool response_waits(Policy& state, PolicyCall& call, ClientTransaction& client, const sip::Message& response) {
  if (is_resumed(state) && state.resumed->examined) return false;
  if (!is_resumed(state) && !call.held.empty()) {
    // Nobody needs a bearer for a call that has failed.
    if (response.status() >= 300 && !client.relay.in_dialog) call.awaits_verdict = false;
    return hold_response(state, call, client, response, false);
  }
  return follow_response(state, call, client, response) && !call.session->emergency &&
         hold_response(state, call, client, response, true);
}

}  // namespace

bool cancel_waits(const ProcedureParts& parts, const Request& cancel, const Ue& ue, Sender sender) {
  Policy& state = *parts.context.policy;
  PolicyCall* const call =
      cancel.message.method() == sip::Method::cancel ? find_call(state, ue, cancel.message, sender) : nullptr;
  return call != nullptr && std::ranges::count(call->held, cancel.key, &HeldMessage::key) > 0 &&
         hold_request(state, *call, cancel, sender, false);
}

bool request_waits_its_turn(const ProcedureParts& parts, const Request& request, const Ue& ue, Sender sender) {
  Policy& state = *parts.context.policy;
  PolicyCall* const call = is_resumed(state) ? nullptr : find_call(state, ue, request.message, sender);
  if (call == nullptr || call->held.empty() || request.message.to.tag.empty()) return false;
  // Hanging up overtakes what the other end has sent.
  const bool from_ue = sender == Sender::ue;
  if (request.message.method() == sip::Method::bye &&
      std::ranges::count(call->held, from_ue, &HeldMessage::from_ue) == 0)
    return false;
  return hold_request(state, *call, request, sender, false);
}

bool request_waits_for_server(const ProcedureParts& parts, const Request& request, const Session& session,
                              Sender sender) {
  Policy& state = *parts.context.policy;
  PolicyCall* const call = state.calls.find(session.policy);
  if (call == nullptr || (is_resumed(state) && state.resumed->examined)) return false;
  return follow_request(state, *call, request.message, sender) && !session.emergency &&
         hold_request(state, *call, request, sender, true);
}

void deliver_response(const ProcedureParts& parts, ClientTransaction& client, const sip::Message& response) {
  Policy& state = *parts.context.policy;
  PolicyCall* const call =
      state.calls.size() > 0 && response.status() != 100 ? call_of(state, client, response) : nullptr;
  if (call != nullptr && response_waits(state, *call, client, response)) return;

  if (call != nullptr && call->refused && !client.relay.in_dialog) client.relay.withheld = true;
  const bool declined = client.relay.withheld && response.status() / 100 == 2;
  const Handle<Session> session = client.relay.session;
  parts.proxy.clients().on_response(client, response);
  if (Session* const answered = declined ? parts.sessions.find(session) : nullptr)
    decline_answer(parts, *answered, response);
}

void resume_call(Policy& state, PolicyCall& call) {
  const Time now = state.context.now;
  if (state.context.passive) {
    call.held.clear();
    call.release_at = Time::max();
  }
  while (!call.held.empty()) {
    if (call.awaits_verdict) {
      if (call.held.front().deadline > now) break;
      state.context.count(Counter::policy_waits_expired);
      do_without_server(state, call);
      continue;
    }
    const HeldMessage held = std::move(call.held.front());
    call.held.erase(call.held.begin());
    state.resumed = &held;
    state.resumed_call = &call;
    handle_held(state.parts, held);
    state.resumed = nullptr;
    state.resumed_call = nullptr;
  }
  if (call.session == nullptr) return state.calls.destroy(call);
  if (call.held.empty() && call.release_at <= now) release_denied_call(state, call);

  const Time next = call.held.empty() ? call.release_at : call.held.front().deadline;
  if (next == Time::max()) return call.timer.cancel();
  state.wheel.set(call.timer, next, state.calls.index_of(call));
}

void resume_call_soon(Policy& state, PolicyCall& call) {
  state.wheel.set(call.timer, state.context.now, state.calls.index_of(call));
}

}  // namespace pcscf::control
