// What the files of a call's policy ask of each other.
#pragma once

#include "control/policy/policy.hpp"

namespace pcscf::control {

// call_lifetime.cpp
/// The call of `ue` that a message is in, or null. `sender` is that of the request.
PolicyCall* find_call(Policy& state, const Ue& ue, const sip::Message& message, Sender sender);
void end_fork(Policy& state, PolicyCall& call, Fork& fork);

// following.cpp
/// The description of the session in a message. Empty if there is none, or it cannot be read.
std::string_view readable_sdp(Context& context, const sip::MessageIndex& message);
/// These two take in a message, and return whether it must wait for the server.
bool follow_request(Policy& state, PolicyCall& call, const sip::Message& request, Sender sender);
bool follow_response(Policy& state, PolicyCall& call, const ClientTransaction& client, const sip::Message& response);

// asking.cpp
/// Keeps the offer in a request for the server, and returns true, if the server is to hear of this call's offers.
bool propose_offer(Policy& state, PolicyCall& call, const TransactionName& name, std::string_view offer);
/// Tells the server what it has yet to hear, unless a request is in flight. Returns whether an answer is to come.
bool tell_server(Policy& state, PolicyCall& call);
/// The same for all of the call's media, as a retry or a renewal.
void ask_again(Policy& state, PolicyCall& call);
void on_call_answer(Policy& state, PolicyCall& call, PolicySession& session, const policy::Answer& answer);
/// Closes the call's session at the server, and lets its messages go.
void leave_server(Policy& state, PolicyCall& call);

// refusing.cpp
struct Denial {
  Counter counter;
  std::string_view reason;
  /// What would be allowed.
  std::optional<uint32_t> kbps;
  std::optional<Duration> retry_after;
};
/// The call's latest media are not to be had. It closes no Session.
void deny_media(Policy& state, PolicyCall& call, const Denial& denial);
/// The same for the offer that the server was asked about.
void deny_offer(Policy& state, PolicyCall& call, const Denial& denial);
/// The server is slow or down.
void do_without_server(Policy& state, PolicyCall& call);
void release_denied_call(Policy& state, PolicyCall& call);

// notices.cpp
void on_call_notice(Policy& state, PolicyCall& call, const policy::Notice& notice);

// ue_bandwidth.cpp
/// What the UE's limit leaves for `call`, or for a new one. None without a limit.
std::optional<uint32_t> kbps_left(Policy& state, const Ue& ue, const PolicyCall* call);

// waiting.cpp
/// Acts on each held message that may go, and on what else is due. It may destroy the call.
void resume_call(Policy& state, PolicyCall& call);
/// Has that done by a timer, for a caller in the middle of other work.
void resume_call_soon(Policy& state, PolicyCall& call);

inline TransactionName name_of(const sip::Message& message, Sender sender) {
  return {message.cseq.number, message.method(), sender == Sender::ue};
}
/// With the token key, so that it outlasts a restart.
inline uint64_t fork_tag(const Context& context, std::string_view responder_tag) {
  return fingerprint(context.token_key, 'f', responder_tag);
}
inline bool may_carry_offer(sip::Method method) {
  return method == sip::Method::invite || method == sip::Method::update || method == sip::Method::prack;
}

}  // namespace pcscf::control
