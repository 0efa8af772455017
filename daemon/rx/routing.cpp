// A request's way from peer to peer until it has an outcome (RFC 6733 5.5.4 and 6.1).
#include <algorithm>
#include <utility>

#include "control/sip/syntax.hpp"
#include "daemon/rx/answers.hpp"
#include "daemon/rx/client.hpp"
#include "daemon/rx/session_name.hpp"

namespace pcscf::rx {

using policy::Outcome;

void Client::send(policy::Request request, Callback done, Time now) {
  context_.now = now;
  const uint32_t id = context_.next_id++;
  const bool names_server = !Reference::read(request.reference).server_host.empty();
  Pending& pending = pending_[id] = {std::move(request), std::move(done), now, {id, id, false, names_server}};
  if (pending_.size() > context_.settings.max_pending) {
    context_.counters.add(Counter::rx_too_many_pending);
    return fail(pending, Outcome::unreachable, "too many requests are pending");
  }
  oldest_first_.push_back(id);
  context_.counters.set(Counter::rx_requests_pending, pending_.size());
  route(pending);
}

// The session's own server if it is our peer. Otherwise the first in order, which may be an agent.
std::optional<size_t> Client::choose_peer(const Pending& pending) const {
  const std::string_view server = Reference::read(pending.request.reference).server_host;
  std::optional<size_t> first;
  for (size_t index = 0; index < peers_.size(); ++index) {
    if (!peers_[index].is_up() || pending.tried[index]) continue;
    if (sip::same_word(peers_[index].host(), server)) return index;
    if (!first) first = index;
  }
  return first;
}

void Client::route(Pending& pending) {
  pending.peer = choose_peer(pending);
  if (!pending.peer && pending.undeliverable && pending.envelope.to_own_server) {
    // No path leads to the session's server. Another of its realm may share its sessions.
    pending.envelope.to_own_server = false;
    pending.envelope.end_to_end = context_.next_id++;
    pending.tried.reset();
    pending.peer = choose_peer(pending);
  }
  if (!pending.peer) {
    // A node that restores or takes over sessions asks about them just before it connects.
    if (pending.tried.none() && (!active_ || std::ranges::any_of(peers_, &Peer::is_starting))) return;
    return fail(pending, pending.outcome, pending.reason.empty() ? "no peer is up" : pending.reason);
  }
  const std::string message = encode(pending.request, pending.envelope, context_.settings);
  if (message.empty()) {
    context_.counters.add(Counter::rx_request_too_large);
    return fail(pending, Outcome::refused, "the request is too large");
  }
  pending.tried.set(*pending.peer);
  context_.counters.add(pending.request.action == policy::Action::close ? Counter::rx_str_sent : Counter::rx_aar_sent);
  peers_[*pending.peer].write(message);
}

void Client::follow_peers() {
  bool changed = false;
  for (size_t index = 0; index < peers_.size(); ++index) {
    const std::tuple state(peers_[index].connection(), peers_[index].is_up(), peers_[index].is_starting());
    changed |= std::exchange(seen_[index], state) != state;
  }
  if (!changed) return;
  context_.counters.set(Counter::rx_peers_up, std::ranges::count_if(peers_, &Peer::is_up));
  for (const uint32_t id : std::deque(oldest_first_)) {
    const auto found = pending_.find(id);
    if (found == pending_.end()) continue;
    Pending& pending = found->second;
    if (pending.peer && peers_[*pending.peer].may_answer()) continue;
    if (pending.peer) {
      pending.envelope.retransmitted = true;
      pending.outcome = Outcome::unanswered;
      pending.reason = "its peer failed";
      if (choose_peer(pending)) context_.counters.add(Counter::rx_failovers);
    }
    route(pending);
  }
}

void Client::handle_answer(size_t peer, const diameter::Message& message) {
  const auto found = pending_.find(message.header.hop_by_hop);
  if (found == pending_.end() || found->second.peer != peer)
    return context_.counters.add(Counter::rx_answer_unexpected);
  Pending& pending = found->second;
  policy::Answer answer = read_answer(message, pending.request, context_.settings);
  if (answer.outcome == Outcome::unanswered) context_.counters.add(Counter::rx_answer_malformed);
  if (answer.outcome == Outcome::unreachable) {
    context_.counters.add(Counter::rx_protocol_errors);
    pending.reason = answer.reason;
    pending.undeliverable |= message.avps.number(diameter::avp::result_code) == diameter::result::unable_to_deliver;
    return route(pending);
  }
  const bool closes_blindly = pending.request.action == policy::Action::close && !pending.envelope.to_own_server;
  if (answer.outcome == Outcome::unknown_session && closes_blindly) {
    // The session may be at another server. If we know that it is at one out of reach, it is not closed yet.
    if (Reference::read(pending.request.reference).server_host.empty()) {
      pending.outcome = answer.outcome;
      pending.reason = answer.reason;
    }
    return route(pending);
  }
  finish(pending, std::move(answer));
}

void Client::fail(Pending& pending, Outcome outcome, const std::string& reason) {
  finish(pending, {.id = pending.request.id, .outcome = outcome, .reason = reason});
}

void Client::finish(Pending& pending, policy::Answer answer) {
  static constexpr Counter by_outcome[] = {Counter::rx_granted, Counter::rx_refused, Counter::rx_unknown_session,
                                           Counter::rx_unreachable, Counter::rx_unanswered};
  context_.counters.add(by_outcome[static_cast<size_t>(answer.outcome)]);
  const auto entry = pending_.extract(pending.envelope.hop_by_hop);
  context_.counters.set(Counter::rx_requests_pending, pending_.size());
  entry.mapped().done(std::move(answer));
}

}  // namespace pcscf::rx
