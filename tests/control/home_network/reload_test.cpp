// Settings that change under requests in flight.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Reloading : public Network {};

TEST_F(Reloading, AnEmergencyCallThatWaitsForAnEcscfThatIsTakenOutGetsAnAnswer) {
  node.settings.emergency.next_hops = {{{}, {}, "ecscf.example"}};
  attach(alice);
  alice.send(alice.request("INVITE", "urn:service:sos"));
  EXPECT_EQ(node.traffic(), "ue:100 INVITE");
  node.settings.emergency.next_hops = std::vector<control::NextHop>();
  node.resolve("ecscf.example", dns_answer({"198.51.100.11"}));
  node.wait(100ms);
  EXPECT_EQ(alice.take().status(), 380);
  EXPECT_NE(node.refusals(), "");
}

}  // namespace
}  // namespace pcscf::test
