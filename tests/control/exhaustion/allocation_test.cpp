// Each allocation of a registration and of a call fails in turn, with reg-event, a policy server and the store on.
#include <set>

#include "common/memory/allocation_fault.hpp"
#include "tests/control/persistence/stored_network.hpp"
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

/// The phone and the core give up at the first message that is not the expected one.
class Story final : StoredNetwork {
 public:
  explicit Story(bool ipsec) {
    node.settings.reg_event = {};
    node.settings.policy.has_rx = true;
    node.settings.security.schemes.push_back(control::Scheme::digest);
    if (!ipsec) alice.do_without_ipsec();
    restart();
  }

  bool is_completed() {
    try {
      register_and_subscribe();
      call_out();
      call_in();
      return true;
    } catch (const std::runtime_error& error) {
      interruption_ = error.what();
      return false;
    }
  }

  std::string refusals() { return std::exchange(interruption_, "") + ' ' + node.refusals(); }

  /// Lets the transactions of a failed attempt end.
  void pause() {
    for (int step = 0; step < 30; ++step) {
      node.wait(10s);
      serve();
    }
    node.traffic();
    alice.renew_offer();
  }

  void expect_nothing_left() {
    for (int step = 0; step < 4; ++step) {
      node.wait(30min);
      serve();
    }
    EXPECT_EQ(store.size(), 0U);
    EXPECT_EQ(open_at_server_.size(), 0U);
  }

 private:
  void TestBody() override {}

  void serve() {
    while (commit() > 0 || !node.policy_requests.empty()) {
      for (const policy::Request& request : std::exchange(node.policy_requests, {})) {
        open_at_server_.insert(request.id);
        if (request.action == Action::close) open_at_server_.erase(request.id);
        node.answer({.id = request.id, .reference = "pcrf.example"});
      }
    }
  }

  Packet next(Side side, const std::string& label) {
    serve();
    Packet packet = node.take(side);
    if (packet.label() == "100 INVITE") packet = node.take(side);
    if (packet.label() != label) throw std::runtime_error(packet.label());
    return packet;
  }
  Packet to_core(const Sip& message) {
    alice.send(message);
    return next(Side::core, message.label());
  }
  Packet to_alice(const Sip& message) {
    core.send(message);
    return next(Side::access, message.label());
  }

  void register_and_subscribe() {
    if (alice.ipsec) {
      alice.send_clear(alice.first_register());
      const Sip answer = alice.answer(to_alice(Core::challenge(next(Side::core, "REGISTER"))));
      alice.send_on(alice.temporary, answer);
    } else {
      alice.send(alice.proving_register());
    }
    const Packet forwarded = next(Side::core, "REGISTER");
    alice.service_route = to_alice(core.accept(forwarded, alice, 600)).get("Service-Route");
    alice.sa = alice.temporary;
    alice.path = forwarded.get("Path");
    for (const Packet& subscribe : node.take_all(Side::core)) core.send(reply(subscribe, 200).plus("Expires", "1200"));
  }

  void call_out() {
    const Packet invite = to_core(with_ue_sdp(alice.request("INVITE")));
    Leg leg = Leg::of_caller(to_alice(with_peer_sdp(Core::response(invite, 183))));
    to_alice(reply(to_core(alice.request("PRACK", leg)), 200));
    to_alice(with_peer_sdp(reply(to_core(with_ue_sdp(alice.request("UPDATE", leg))), 200)));
    to_alice(Core::response(invite, 200));
    to_core(alice.request("ACK", leg));
    to_alice(reply(to_core(alice.request("BYE", leg)), 200));
  }

  void call_in() {
    const Packet invite = to_alice(with_peer_sdp(core.request("INVITE", alice)));
    to_core(alice.response(invite, 180));
    Leg leg = Leg::of_caller(to_core(with_ue_sdp(alice.response(invite, 200))));
    to_alice(core.request("ACK", leg));
    to_core(reply(to_alice(core.request("BYE", leg)), 200));
  }

  /// It has the refusals that the node had counted by then.
  std::string interruption_;
  std::set<policy::SessionId> open_at_server_;
};

TEST(Allocation, EachMayFailWithANamedCounterAndLeavesNothingBehind) {
  for (const bool ipsec : {true, false}) {
    uint32_t turn = 1;
    for (;; ++turn) {
      SCOPED_TRACE("allocation " + std::to_string(turn) + (ipsec ? " with IPsec" : " with digest"));
      Story story(ipsec);
      allocations_until_fault = turn;
      const bool completed = story.is_completed();
      if (std::exchange(allocations_until_fault, 0) != 0) {
        ASSERT_TRUE(completed) << story.refusals();
        break;
      }
      const std::string refusals = story.refusals();
      EXPECT_NE(refusals.find("limit_"), std::string::npos) << refusals;
      story.pause();
      EXPECT_TRUE(story.is_completed()) << story.refusals();
      story.expect_nothing_left();
    }
    EXPECT_GT(turn, 50U);
  }
}

}  // namespace
}  // namespace pcscf::test
