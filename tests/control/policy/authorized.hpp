// The fixture: registered phones behind a P-CSCF whose policy server is the test.
#pragma once

#include "tests/control/harness/network.hpp"
#include "tests/control/policy/model_cases.hpp"

namespace pcscf::policy {

inline void PrintTo(const Component& component, std::ostream* out) {
  *out << "\n#" << component.number << " type " << static_cast<uint32_t>(component.type) << " status "
       << static_cast<int>(component.status) << " up " << component.uplink_bps.value_or(0) << " down "
       << component.downlink_bps.value_or(0) << " rr " << component.rr_bps.value_or(0) << " rs "
       << component.rs_bps.value_or(0) << ' ' << testing::PrintToString(component.codecs);
  for (const SubComponent& flow : component.flows)
    *out << "\n  flow " << flow.number << ' ' << testing::PrintToString(flow.filters);
}

}  // namespace pcscf::policy

namespace pcscf::test {

using policy::Action;
using policy::Event;
using policy::FlowStatus;
using policy::Outcome;
using Components = std::vector<policy::Component>;

inline Sip with_ue_sdp(const Sip& message, const std::string& media = model::ue_audio) {
  return message.with_body("application/sdp", model::description("192.0.2.10", media));
}
inline Sip with_peer_sdp(const Sip& message, const std::string& media = model::peer_audio,
                         const std::string& address = "203.0.113.9") {
  return message.with_body("application/sdp", model::description(address, media));
}

class Authorized : public Registered {
 protected:
  void SetUp() override {
    Registered::SetUp();
    settings.has_rx = true;
    settings.signalling_path = false;
  }

  /// The one request that is waiting to be taken.
  policy::Request asked() {
    if (node.policy_requests.size() != 1)
      throw std::runtime_error(std::to_string(node.policy_requests.size()) + " policy requests; " + outcome());
    return std::exchange(node.policy_requests, {}).front();
  }
  bool nothing_asked() const { return node.policy_requests.empty(); }
  /// Takes that request, answers it, and returns it.
  policy::Request decide(Outcome verdict, policy::Answer answer = {}) {
    const policy::Request request = asked();
    answer_to(request, verdict, std::move(answer));
    return request;
  }
  void answer_to(const policy::Request& request, Outcome verdict, policy::Answer answer = {}) {
    answer.id = request.id;
    answer.outcome = verdict;
    if (verdict == Outcome::granted) answer.reference = "pcrf.example";
    node.answer(answer);
  }
  policy::Request grant() { return decide(Outcome::granted); }
  bool tell(Event event, std::vector<uint32_t> components = {}, const std::string& cause = {}) {
    return node.notify({.id = id, .event = event, .components = std::move(components), .access_cause = cause});
  }
  void expect_closed() {
    const policy::Request close = grant();
    EXPECT_EQ(close.action, Action::close);
    EXPECT_EQ(node[Counter::policy_sessions], 0U);
  }

  /// Send a message that must wait, grant what is asked, and take the message on the other side.
  Packet granted_down(const Sip& message) {
    core.send(message);
    return after_grant(Side::access);
  }
  Packet granted_up(const Sip& message) {
    alice.send(message);
    return after_grant(Side::core);
  }
  /// Alice's INVITE with an offer, as the core gets it.
  Packet invite_from_alice(const std::string& media = model::ue_audio) {
    return up(alice, with_ue_sdp(alice.request("INVITE"), media));
  }
  Call authorized_call(const std::string& of_ue = model::ue_audio, const std::string& of_peer = model::peer_audio) {
    const Packet invite = invite_from_alice(of_ue);
    Call call{Leg::of_caller(granted_down(with_peer_sdp(Core::response(invite, 200), of_peer))),
              Leg::of_callee(invite)};
    up(alice, alice.request("ACK", call.ue));
    return call;
  }
  /// Alice's UPDATE, and its 200 as far as the P-CSCF.
  void change(Call& call, const std::string& of_ue, const std::string& of_peer) {
    core.send(with_peer_sdp(reply(up(alice, with_ue_sdp(alice.request("UPDATE", call.ue), of_ue)), 200), of_peer));
  }
  Packet after_grant(Side side) {
    EXPECT_EQ(node.traffic(), "");
    latest = grant();
    id = latest.id;
    return node.take(side);
  }

  control::PolicySettings& settings = node.settings.policy;
  /// The request that `after_grant` last granted, and its session.
  policy::Request latest;
  policy::SessionId id{};
};

}  // namespace pcscf::test
