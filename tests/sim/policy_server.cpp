#include "tests/sim/policy_server.hpp"

namespace pcscf::sim {

using namespace std::chrono_literals;
using policy::Action;
using policy::Outcome;

namespace {

std::string reference_of(policy::SessionId id) { return std::to_string(static_cast<uint64_t>(id)); }

}  // namespace

void PolicyServer::ask(const policy::Request& request) {
  check(request);
  if (one_in(3000)) {
    world_.on_happening("policy server went down");
    down_until_ = world_.now + up_to(4min);
  }
  policy::Answer answer{request.id, Outcome::unreachable};
  Duration delay = one_in(30) ? up_to(4s) : up_to(30ms);
  if (world_.now >= down_until_ && !one_in(50)) {
    answer.outcome = decide(request);
  } else if (world_.now >= down_until_) {
    // Under N5 only the answer to an open can name the session, so a lost one would leave it to the server to end.
    const bool can_be_closed = request.interface == policy::Interface::rx || request.action != Action::open;
    if (can_be_closed && one_in(2)) decide(request);
    answer.outcome = Outcome::unanswered;
    delay = 4s;
  }
  if (answer.outcome == Outcome::granted) {
    answer.reference = reference_of(request.id);
    answer.news.charging_ids = {{"id", {}}};
  }
  world_.after(delay, [this, answer] {
    in_flight_.erase(answer.id);
    world_.shard_of(answer.id).on_policy_answer(answer, world_.now);
  });
}

void PolicyServer::check(const policy::Request& request) {
  if (!in_flight_.insert(request.id).second) world_.on_breach("two requests of one policy session are in flight");
  if (request.action == Action::update && request.reference != reference_of(request.id))
    world_.on_breach("an update lacks its session's reference");
  const std::string own_end = " to " + request.ue_address.to_string() + ' ';
  for (const policy::Component& component : request.components) {
    for (const policy::SubComponent& flow : component.flows) {
      for (const std::string& filter : flow.filters) {
        if (filter.starts_with("permit out") && filter.find(own_end) == std::string::npos)
          world_.on_breach("a filter is for another address: " + filter);
      }
    }
  }
}

Outcome PolicyServer::decide(const policy::Request& request) {
  if (request.action != Action::open && one_in(200) && sessions_.erase(request.id) > 0)
    world_.on_happening("policy server forgot a session");
  if (request.action == Action::close)
    return sessions_.erase(request.id) > 0 ? Outcome::granted : Outcome::unknown_session;
  if (request.action == Action::update && !sessions_.contains(request.id)) return Outcome::unknown_session;
  if (one_in(100)) {
    if (request.purpose == policy::Purpose::call) trouble(request.ue_address, 10s, "policy server refused a call");
    return Outcome::refused;
  }
  if (sessions_.insert(request.id).second && one_in(20)) plan_loss(request);
  world_.on_happening(request.interface == policy::Interface::rx ? "granted over Rx" : "granted over N5");
  return Outcome::granted;
}

void PolicyServer::plan_loss(const policy::Request& request) {
  const bool of_call = request.purpose == policy::Purpose::call;
  world_.after(up_to(one_in(2) ? 2s : 5min), [this, of_call, id = request.id, address = request.ue_address] {
    if (!sessions_.contains(id)) return;
    const bool aborts = of_call && one_in(2);
    trouble(address, 10s, aborts ? "policy server aborted a call" : "bearer lost");
    notify(id, aborts ? policy::Event::aborted : policy::Event::bearer_lost);
    if (!aborts) world_.after(up_to(10s), [this, id] { notify(id, policy::Event::bearer_recovered); });
  });
}

void PolicyServer::notify(policy::SessionId id, policy::Event event) {
  const bool known = world_.shard_of(id).on_policy_notice({id, event}, world_.now);
  if (!known && sessions_.contains(id)) world_.on_breach("the P-CSCF has forgotten a session that the server has");
}

void PolicyServer::trouble(const IpAddress& address, Duration length, std::string_view how) {
  world_.on_happening(how);
  troubled_until_[address.mapped_bytes()] = world_.now + length;
}

bool PolicyServer::troubled(const IpAddress& address, Time since) const {
  const auto found = troubled_until_.find(address.mapped_bytes());
  return found != troubled_until_.end() && found->second >= since;
}

}  // namespace pcscf::sim
