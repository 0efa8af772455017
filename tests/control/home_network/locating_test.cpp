// Finding the core, going round its dead peers, and knowing whom to believe (RFC 3263, RFC 2782, TS 24.229 5.2.2.1).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Locating : public Network {
 protected:
  void name_entry_point() { node.settings.next_hops = {{{}, {}, "icscf.home.example"}}; }
  void two_entry_points() { node.settings.next_hops.push_back({endpoint("198.51.100.4", 5060)}); }
  /// Where a REGISTER goes. It is then refused, so that it leaves nothing behind.
  std::string probe(const std::string& call_id = "probe") {
    alice.send_clear(alice.first_register().with("Call-ID", call_id));
    const Packet sent = core.take();
    down(alice, reply(sent, 403));
    return sent.flow.remote.address.to_string();
  }
  int status_from(const std::string& source, const Phone& phone) {
    core.send_from(endpoint(source, 5060), core.request("MESSAGE", phone));
    const std::vector<Packet> arrived = node.take_all(Side::access);
    return (arrived.empty() ? core.take() : up(phone, reply(arrived[0], 200))).status();
  }
};

TEST_F(Locating, RequestsWaitForOneLookUpAndLaterOnesNotAtAll) {
  name_entry_point();
  alice.send_clear(alice.first_register());
  bob.send_clear(bob.first_register());
  node.wait(2s);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_EQ(node.questions, std::vector{control::DnsQuestion{"icscf.home.example"}});
  node.resolve("icscf.home.example", dns_answer({"2001:db8:c::2"}, 4060));
  for (const Phone* phone : {&alice, &bob}) {
    const Packet sent = core.take();
    EXPECT_EQ(sent.flow.remote, endpoint("2001:db8:c::2", 4060));
    EXPECT_TRUE(sent.top("Via").starts_with("SIP/2.0/UDP [2001:db8:c::1]:5060;"));
    EXPECT_EQ(down(*phone, Core::challenge(sent)).status(), 401);
  }
  EXPECT_EQ(probe(), "2001:db8:c::2");
}

TEST_F(Locating, WithNoAddressOrNoReplyARegisterGets504_REG08) {
  name_entry_point();
  alice.send_clear(alice.first_register());
  node.wait(13s);
  EXPECT_EQ(outcome(), "ue:504 REGISTER / core_unreachable, register_no_next_hop");
  alice.send_clear(alice.first_register());
  node.resolve("icscf.home.example", {});
  node.wait(100ms);
  EXPECT_EQ(outcome(), "ue:504 REGISTER / core_unreachable, dns_no_address, register_no_next_hop");
}

TEST_F(Locating, AnOldAnswerServesUntilAResolverGivesAnother) {
  name_entry_point();
  node.wait(1s);
  node.resolve("icscf.home.example", dns_answer({"198.51.100.5"}));
  node.wait(50s);
  EXPECT_TRUE(node.questions.empty());
  node.wait(20s);
  EXPECT_EQ(probe(), "198.51.100.5");
  node.resolve("icscf.home.example", {.failed = true});
  node.wait(10s);
  EXPECT_EQ(probe(), "198.51.100.5");
  node.resolve("icscf.home.example", dns_answer({"198.51.100.6"}));
  EXPECT_EQ(probe(), "198.51.100.6");
}

TEST_F(Locating, TheBestPriorityIsSharedByWeight) {
  name_entry_point();
  node.wait(1s);
  node.resolve("icscf.home.example", {{{endpoint("198.51.100.7", 5060), Transport::udp, 2, 60000},
                                       {endpoint("198.51.100.5", 5060), Transport::udp, 1, 30},
                                       {endpoint("198.51.100.6", 5060), Transport::udp, 1, 10}},
                                      60s});
  std::map<std::string, int> shares;
  for (int i = 0; i < 400; ++i) ++shares[probe("call-" + std::to_string(i))];
  EXPECT_EQ(shares.size(), 2U);
  EXPECT_NEAR(shares["198.51.100.5"], 300, 35);
  EXPECT_NEAR(shares["198.51.100.6"], 100, 35);
}

TEST_F(Locating, ARedirectionA480OrA503LeadsToTheNextHopInANewTransaction_REG08) {
  two_entry_points();
  for (const int status : {302, 480, 503}) {
    alice.send_clear(alice.first_register());
    const Packet first = core.take();
    core.send(reply(first, status));
    const Packet second = core.take();
    EXPECT_EQ(second.flow.remote, endpoint("198.51.100.4", 5060));
    EXPECT_NE(second.top("Via"), first.top("Via"));
    EXPECT_EQ(second.popped("Via").text(), first.popped("Via").text());
    EXPECT_EQ(down(alice, reply(second, 480)).status(), 504);
  }
}

TEST_F(Locating, ASilentPeerIsLeftAfterTheFailoverTimeAndThenAvoided_REG08) {
  two_entry_points();
  alice.send_clear(alice.first_register());
  node.wait(4s);
  const std::vector<Packet> sent = node.take_all(Side::core);
  ASSERT_EQ(times_since(sent[0].sent, sent), (Times{0, 500, 1500, 3500, 4000}));
  EXPECT_EQ(sent[4].flow.remote, endpoint("198.51.100.4", 5060));
  EXPECT_EQ(outcome_from_core(Core::challenge(sent[0])), " / sip_stray_response, core_timeout");
  EXPECT_EQ(down(alice, Core::challenge(sent[4])).status(), 401);
  EXPECT_EQ(probe(), "198.51.100.4");
  node.wait(1min);
  EXPECT_EQ(probe(), "198.51.100.2");
}

TEST_F(Locating, APeerThatHasSentA100IsGivenTheFullTime) {
  two_entry_points();
  alice.send_clear(alice.first_register());
  const Packet sent = core.take();
  core.send(reply(sent, 100));
  node.wait(20s);
  EXPECT_EQ(down(alice, Core::challenge(sent)).status(), 401);
}

TEST_F(Locating, HealthChecksFindAPeerDownAndUpAgain) {
  two_entry_points();
  node.settings.core.health_check_interval = 10s;
  node.restart();
  const auto round = [&](int first_status) {
    node.wait(10s - (node.now.time_since_epoch() % 10s));
    const Packet first = core.take();
    EXPECT_EQ(first.start, "OPTIONS sip:198.51.100.2:5060 SIP/2.0");
    core.send(reply(core.take(), 405));
    if (first_status != 0) core.send(reply(first, first_status));
    node.wait(5s);
    node.traffic();
    return probe();
  };
  EXPECT_EQ(round(0), "198.51.100.4");
  EXPECT_EQ(node[Counter::core_peers_down], 1U);
  EXPECT_EQ(round(200), "198.51.100.2");
  EXPECT_EQ(round(503), "198.51.100.4");
}

TEST_F(Locating, TheServiceRouteIsLookedUpAheadAndOnlyItsAddressesAreTrusted) {
  core.service_route = "<sip:orig@SCSCF.home.example:6060;transport=tcp;lr>";
  attach(alice);
  EXPECT_EQ(node.questions, (std::vector{control::DnsQuestion{"scscf.home.example", Port{6060}, Transport::tcp}}));
  EXPECT_EQ(status_from("198.51.100.8", alice), 403);
  node.resolve("scscf.home.example", {{{endpoint("198.51.100.8", 6060), Transport::tcp}}, 60s});
  EXPECT_EQ(status_from("198.51.100.8", alice), 200);
  EXPECT_EQ(status_from("198.51.100.9", alice), 403);
  core.service_route = scscf_route;
  attach(bob);
  EXPECT_EQ(status_from("198.51.100.8", bob), 403) << "it does not serve him";
  const Packet sent = up(alice, alice.request("MESSAGE"));
  EXPECT_EQ(sent.flow.remote, endpoint("198.51.100.8", 6060));
  EXPECT_EQ(sent.flow.transport, Transport::tcp);
}

TEST_F(Locating, AnAckAndAByeWaitForTheNameInTheRouteSet) {
  attach(alice);
  const Packet invite = up(alice, alice.request("INVITE"));
  Leg leg = Leg::of_caller(
      down(alice, Core::response(invite, 200).with("Record-Route", far_route + ", " + invite.get("Record-Route"))));
  alice.send(alice.request("ACK", leg));
  alice.send(alice.request("BYE", leg));
  EXPECT_EQ(node.traffic(), "");
  node.resolve("as.far.example", dns_answer({"198.51.100.9"}));
  const Packet ack = core.take();
  EXPECT_EQ(ack.label(), "ACK");
  EXPECT_EQ(ack.flow.remote, endpoint("198.51.100.9", 5060));
  EXPECT_EQ(down(alice, reply(core.take(), 200)).label(), "200 BYE");
  node.wait(10s);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Locating, ACallCancelledWhileItWaitsIsCancelledInTheCore) {
  core.service_route = "<sip:scscf.home.example;lr>";
  attach(alice);
  const Sip invite = alice.request("INVITE");
  alice.send(invite);
  EXPECT_EQ(outcome_of(alice, cancel_of(invite)), "ue:100 INVITE, ue:200 CANCEL / ");
  node.resolve("scscf.home.example", dns_answer({"198.51.100.8"}));
  EXPECT_EQ(outcome_from_core(reply(core.take(), 100)), "core:CANCEL / ");
}

TEST_F(Locating, ACallFailsOverAndItsCancelFollows) {
  core.service_route = "<sip:scscf.home.example;lr>";
  attach(alice);
  node.resolve("scscf.home.example", dns_answer({"198.51.100.8", "198.51.100.9"}));
  const Sip invite = alice.request("INVITE");
  const Packet first = up(alice, invite);
  core.send(reply(first, 503));
  const Packet second = core.take();
  EXPECT_NE(second.flow.remote, first.flow.remote);
  EXPECT_EQ(core.take().label(), "ACK");
  down(alice, Core::response(second, 180));
  EXPECT_EQ(up(alice, cancel_of(invite)).flow, second.flow);
}

TEST_F(Locating, ASilentScscfMakesThePhoneRegisterAnew_MO17) {
  attach(alice);
  up(alice, alice.request("INVITE"));
  node.wait(32s);
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 504);
  EXPECT_EQ(refusal.get("P-Asserted-Identity"), alice.path);
  EXPECT_EQ(refusal.get("Content-Type"), "application/3gpp-ims+xml");
  for (const char* element : {R"(<ims-3gpp version="1"><alternative-service><type>restoration</type><reason>)",
                              "</reason><action>initial-registration</action></alternative-service></ims-3gpp>"}) {
    EXPECT_NE(refusal.body.find(element), std::string::npos) << refusal.body;
  }
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Locating, KeysFromAPartnerProveNothingToTheHomeNetwork_REG13) {
  node.settings.core.roaming_domains = {"partner.example"};
  bob.send_clear(bob.first_register().with_uri("sip:partner.example"));
  node.resolve("partner.example", dns_answer({"203.0.113.5"}));
  const Sip answer = bob.answer(down(bob, Core::challenge(core.take())));
  bob.send_on(bob.temporary, answer);
  EXPECT_EQ(outcome(), "ue:403 REGISTER / register_foreign_identity");
}

TEST_F(Locating, ARoamersHomeIsFoundByItsDomainAndOtherDomainsAreRefused) {
  node.settings.core.home_domains = {"home.example"};
  node.settings.core.roaming_domains = {"*.partners.example"};
  for (const char* domain :
       {"sip:other.example", "sip:partners.example", "sip:notpartners.example", "sip:198.51.100.9"}) {
    EXPECT_EQ(outcome_in_clear(bob, bob.first_register().with_uri(domain)),
              "ue:403 REGISTER / register_unknown_domain");
  }
  EXPECT_TRUE(node.questions.empty());
  EXPECT_EQ(probe(), "198.51.100.2");

  // The port is DNS's to choose, not the phone's.
  const std::string home = "sip:ims.Partners.example:22";
  bob.send_clear(bob.first_register().with_uri(home));
  EXPECT_EQ(node.questions, std::vector{control::DnsQuestion{"ims.partners.example"}});
  node.resolve("ims.partners.example", dns_answer({"203.0.113.5"}));
  const Packet sent = core.take();
  EXPECT_EQ(sent.flow.remote, endpoint("203.0.113.5", 5060));
  authenticate(bob, bob.answer(down(bob, Core::challenge(sent))).with_uri(home));
  EXPECT_EQ(status_from("203.0.113.5", bob), 200);
  EXPECT_EQ(status_from("203.0.113.6", bob), 403);
}

}  // namespace
}  // namespace pcscf::test
