// SIP digest with TLS (TS 24.229 5.2.2.4, TS 33.203 annex O).
#include "tests/control/access/schemes.hpp"

namespace pcscf::test {
namespace {

class Tls : public Network {
 protected:
  void SetUp() override {
    node.settings.security.schemes = {Scheme::ims_aka, Scheme::tls};
    alice.do_without_ipsec(Transport::tls, 1);
  }
  static Sip agreeing(const Sip& request) {
    return request.plus("Security-Client", "tls").plus("Require", "sec-agree").plus("Proxy-Require", "sec-agree");
  }
  /// The clear REGISTER and its 401. Returns Security-Server.
  std::string agree() {
    alice.do_without_ipsec();
    const Packet sent = up(alice, agreeing(alice.first_register()));
    EXPECT_EQ(protection_of(sent), "none");
    EXPECT_FALSE(sent.has("Security-Client"));
    const Packet challenge = down(alice, digest_challenge(sent));
    alice.do_without_ipsec(Transport::tls, 1);
    return challenge.get("Security-Server");
  }
};

TEST_F(Tls, SecAgreeLeadsToABoundSession_REG02_19_20) {
  const std::string server = agree();
  EXPECT_TRUE(server.starts_with("tls;q="));
  const Packet answer = associate(alice, agreeing(alice.proving_register()).plus("Security-Verify", server));
  EXPECT_EQ(protection_of(answer), "tls-pending");
  EXPECT_FALSE(answer.has("Security-Verify") || answer.has("Security-Client"));
  EXPECT_EQ(protection_of(associate(alice, agreeing(alice.refresh()).plus("Security-Verify", server))), "tls-yes");
  EXPECT_EQ(outcome_of(alice, alice.refresh()), "ue:494 REGISTER / sec_agree_missing");
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").plus("Security-Verify", "tls;q=0.9")),
            "ue:494 MESSAGE / sec_agree_verify_mismatch");
  EXPECT_EQ(call_to(alice).ue.route.front(), "<sip:192.0.2.1:5061;transport=tls;lr>");
}

TEST_F(Tls, TheAnswerMustBeTheChallengedUsersWithUnchangedLists_REG13_19) {
  const std::string server = agree();
  const auto verified = [&](const Sip& request) { return agreeing(request).plus("Security-Verify", server); };
  EXPECT_EQ(outcome_of(alice, verified(alice.first_register())), "ue:403 REGISTER / sec_agree_unchallenged");
  EXPECT_EQ(
      outcome_of(alice,
                 verified(alice.proving_register()).with("Authorization", bob.proving_register().get("Authorization"))),
      "ue:403 REGISTER / sec_agree_unchallenged");
  EXPECT_EQ(outcome_of(alice, verified(alice.proving_register()).plus("Security-Client", bob.security_client())),
            "ue:494 REGISTER / sec_agree_client_mismatch");
  EXPECT_EQ(outcome_of(alice, verified(alice.proving_register()).plus("Security-Verify", "digest")),
            "ue:494 REGISTER / sec_agree_verify_mismatch");
  node.wait(241s);
  EXPECT_EQ(outcome_of(alice, verified(alice.proving_register())), "ue:403 REGISTER / sec_agree_unchallenged");
}

TEST_F(Tls, AnAnswerInClearGetsNobodyIn) {
  alice.do_without_ipsec();
  const Packet sent = up(alice, agreeing(alice.proving_register()));
  EXPECT_EQ(protection_of(sent), "none");
  EXPECT_EQ(outcome_from_core(core.accept(sent, alice)), "ue:403 REGISTER / register_unauthenticated");
}

TEST_F(Tls, ASessionOpenedFirstNeedsNoSecAgree_REG20) {
  const Packet first = up(alice, alice.first_register());
  EXPECT_EQ(protection_of(first), "none");
  EXPECT_FALSE(down(alice, digest_challenge(first)).has("Security-Server"));
  EXPECT_EQ(protection_of(associate(alice, alice.proving_register())), "tls-pending");
  EXPECT_EQ(protection_of(associate(alice, alice.refresh())), "tls-yes");
  const Packet arrived = down(alice, core.request("MESSAGE", alice));
  EXPECT_EQ(arrived.flow, alice.clear_flow());
  EXPECT_TRUE(arrived.top("Via").starts_with("SIP/2.0/TLS 192.0.2.1:5061;"));
}

TEST_F(Tls, AkaVersion2IsMarkedAsOnlyConnected_REG20) {
  const Sip request = alice.first_register();
  const Packet sent =
      up(alice, request.with("Authorization", request.get("Authorization") + ", algorithm=AKAv2-SHA-256"));
  EXPECT_EQ(protection_of(sent), "tls-connected");
  EXPECT_EQ(down(alice, Core::challenge(sent)).status(), 401);
  EXPECT_TRUE(node.installed.empty());
}

TEST_F(Tls, AkaVersion2GetsInOnlyByAnsweringAChallengeOnItsConnection_REG20) {
  const auto with_aka = [](const Sip& request) {
    return request.with("Authorization", request.get("Authorization") + ", algorithm=AKAv2-SHA-256");
  };
  const auto outcome = [&] {
    return down(alice, core.accept(up(alice, with_aka(alice.proving_register())), alice)).status();
  };
  EXPECT_EQ(outcome(), 403);
  down(alice, Core::challenge(up(alice, with_aka(alice.first_register()))));
  const StreamId challenged = std::exchange(alice.stream, StreamId{77});
  EXPECT_EQ(outcome(), 403);
  alice.stream = challenged;
  EXPECT_EQ(outcome(), 200);
}

TEST_F(Tls, ALate200ForAClosedConnectionLeavesItsSuccessorAlone) {
  const Packet late = up(alice, alice.proving_register());
  node.close(alice.clear_flow());
  alice.stream = StreamId{77};
  associate(alice, alice.proving_register());
  EXPECT_EQ(outcome_from_core(core.accept(late, alice)), " / register_overtaken");
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.stream, alice.stream);
}

TEST_F(Tls, ASessionServesOneUserAndEndsWithItsConnection_REG13_REL07) {
  associate(alice, alice.proving_register());
  call_from(alice);
  EXPECT_EQ(outcome_of(alice, alice.refresh().with("Authorization", bob.proving_register().get("Authorization"))),
            "ue:403 REGISTER / register_foreign_identity");
  const Packet arrived = down(alice, core.request("MESSAGE", alice));
  for (const Transport transport : {Transport::udp, Transport::tcp, Transport::tls}) {
    Phone other = alice;
    other.do_without_ipsec(transport, transport == Transport::udp ? 0 : 2);
    EXPECT_EQ(outcome_of(other, other.request("MESSAGE")), " / unregistered_source");
    EXPECT_EQ(outcome_of(other, reply(arrived, 200)), " / unregistered_source");
  }
  node.bounce(arrived);
  EXPECT_EQ(outcome(), "core:430 MESSAGE / sip_undeliverable");
  EXPECT_EQ(node[Counter::ues] + node[Counter::sessions], 0U);
}

TEST_F(Tls, OurOrderDecidesBetweenIpsecAndTls_REG02) {
  const auto chosen = [&] {
    bob.send_clear(bob.first_register().plus("Security-Client", "tls"));
    const std::string server = down(bob, Core::challenge(core.take())).get("Security-Server");
    return server.substr(0, server.find(';'));
  };
  EXPECT_EQ(chosen(), "ipsec-3gpp");
  node.settings.security.schemes = {Scheme::tls, Scheme::ims_aka};
  EXPECT_EQ(chosen(), "tls");
}

TEST_F(Tls, ItMustBeEnabled) {
  node.settings.security.schemes = {Scheme::ims_aka, Scheme::digest};
  EXPECT_EQ(outcome_of(alice, alice.proving_register()), "ue:403 REGISTER / register_no_scheme");
}

}  // namespace
}  // namespace pcscf::test
