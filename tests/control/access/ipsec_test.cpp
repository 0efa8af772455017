// Algorithms, worn SAs, the older syntax and NAT (TS 33.203 7, annexes H and M; RFC 3329 appendix A).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using Algorithms = Network;

std::string offered(const AlgorithmPair& pair) { return "alg=" + replaced(pair.to_string(), "/", ";ealg="); }

TEST_F(Algorithms, EachPairCanBeAgreed_SA08_16_17_18) {
  node.settings.ipsec.algorithms.assign(std::begin(algorithm_pairs), std::end(algorithm_pairs));
  for (const AlgorithmPair& pair : algorithm_pairs) {
    alice.algorithms = {offered(pair)};
    alice.renew_offer();
    attach(alice);
    EXPECT_EQ(alice.sa.algorithms, pair);
  }
}

TEST_F(Algorithms, TheDefaultPrefersEncryptionAndTheConfiguredOrderBeatsThePhones_SA09_Lesson5) {
  alice.algorithms =
      bob.algorithms = {"alg=hmac-sha-1-96;ealg=null", "alg=hmac-md5-96;ealg=des-ede3-cbc", "alg=hmac-md5-96"};
  attach(alice);
  EXPECT_EQ(alice.sa.algorithms.to_string(), "hmac-md5-96/des-ede3-cbc");
  node.settings.ipsec.algorithms = {*AlgorithmPair::parse("hmac-md5-96/null"),
                                    *AlgorithmPair::parse("hmac-sha-1-96/null")};
  attach(bob);
  EXPECT_EQ(bob.sa.algorithms.to_string(), "hmac-md5-96/null");
}

TEST_F(Algorithms, ARefusalNamesWhatThePhoneOffered_SA14) {
  node.settings.ipsec.algorithms = {*AlgorithmPair::parse("null/aes-gcm")};
  alice.send_clear(alice.first_register());
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 494);
  EXPECT_EQ(refusal.get("Warning"),
            R"(399 pcscf.example "sec_agree_no_common_algorithm: offered hmac-md5-96/null, hmac-sha-1-96/aes-cbc")");
  EXPECT_EQ(param(refusal.get("Security-Server"), "ealg"), "aes-gcm");
}

using WornSas = Registered;

TEST_F(WornSas, TheNextRegisterIsMadeToAuthenticate_SA23) {
  node.wear(alice.sa.id, SaWear::high);
  Call call = call_from(alice);
  const Packet refresh = up(alice, alice.refresh());
  EXPECT_TRUE(refresh.get("Authorization").ends_with(R"(integrity-protected="no")"));
  authenticate(alice, alice.answer(down(alice, Core::challenge(refresh))));
  EXPECT_TRUE(up(alice, alice.refresh()).get("Authorization").ends_with(R"(integrity-protected="yes")"));
  EXPECT_EQ(up(alice, alice.request("BYE", call.ue)).label(), "BYE");
}

TEST_F(WornSas, AnExhaustedSetGoesAtOnce_SA23_REL07) {
  call_from(alice);
  node.wear(alice.sa.id, SaWear::exhausted);
  node.wear(alice.sa.id, SaWear::exhausted);
  EXPECT_FALSE(node.is_installed(alice.sa.id));
  EXPECT_EQ(node[Counter::sessions], 0U);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "core:430 MESSAGE / sa_exhausted, flow_gone");
}

TEST_F(WornSas, TheExhaustionOfTheOldSetMovesUsToTheNew) {
  const SaSetId old = alice.sa.id;
  authenticate(alice, get_challenged_again(alice));
  node.wear(old, SaWear::exhausted);
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.sa_set, alice.sa.id);
}

using OlderSyntax = Network;

TEST_F(OlderSyntax, OnePairOfSasIsAgreedInTheSameForm_SA42) {
  const std::string offer = "ipsec-3gpp; alg=hmac-sha-1-96; spi=12345678; port1=7000";
  alice.send_clear(alice.first_register().with("Security-Client", offer));
  const Packet challenge = down(alice, Core::challenge(core.take()));
  EXPECT_EQ(param(challenge.top("Security-Server"), "port1"), "6100");
  EXPECT_EQ(challenge.get("Security-Server").find("port-s"), std::string::npos);
  authenticate(alice, alice.answer(challenge).with("Security-Client", offer));
  EXPECT_TRUE(alice.sa.one_pair);
  EXPECT_EQ(alice.sa.ue, (ProtectedPorts{Port{7000}, Port{7000}, Spi{12345678}, Spi{12345678}}));
  EXPECT_EQ(alice.sa.local.client, Port{6100});
  EXPECT_EQ(alice.sa.local.client_spi, alice.sa.local.server_spi);
  call_from(alice);
  call_to(alice);
  EXPECT_EQ(outcome_in_clear(bob, bob.first_register().with("Security-Client", offer + ";port-c=7001")),
            "ue:494 REGISTER / sec_agree_no_common_algorithm");
}

class IpsecNat : public Network {
 protected:
  static void hide(Phone& phone) {
    phone.address = ip("192.0.2.99");
    phone.private_address = ip("10.0.0.2");
    phone.source_port = Port{31000};
    phone.algorithms = {"alg=hmac-sha-1-96;ealg=aes-cbc;mod=trans", "alg=hmac-md5-96;ealg=null;mod=UDP-enc-tun"};
  }
};

TEST_F(IpsecNat, WithoutATunnelOnOfferOrAllowedTheRegisterIsDropped_SA37) {
  alice.private_address = ip("10.0.0.2");
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register()), " / nat_without_tunnel");
  hide(alice);
  node.settings.ipsec.nat_traversal = false;
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register()), " / nat_without_tunnel");
}

TEST_F(IpsecNat, OnlyTheTunnelIsOfferedAndItEndsAtThePublicAddress_SA37_38_REG25) {
  hide(alice);
  alice.send_clear(alice.first_register());
  const Packet challenge = down(alice, Core::challenge(core.take()));
  EXPECT_EQ(challenge.flow, alice.clear_flow());
  EXPECT_EQ(param(challenge.get("Via"), "received"), "192.0.2.99");
  for (const std::string& entry : challenge.values("Security-Server")) EXPECT_EQ(param(entry, "mod"), "UDP-enc-tun");
  const Sip answer = alice.answer(challenge);
  EXPECT_EQ(param(authenticate(alice, answer.with("Via", answer.get("Via") + ";keep")).get("Via"), "keep"), "25");
  EXPECT_EQ(alice.sa.mode, EspMode::udp_tunnel);
  EXPECT_EQ(alice.sa.ue_address, ip("192.0.2.99"));
  EXPECT_EQ(alice.sa.algorithms.to_string(), "hmac-md5-96/null");
  call_from(alice);
  call_to(alice);
}

TEST_F(IpsecNat, WithoutANatTheTunnelIsNotUsed_SA01) {
  hide(alice);
  alice.private_address.reset();
  attach(alice);
  EXPECT_EQ(alice.sa.mode, EspMode::transport);
}

TEST_F(IpsecNat, AReauthenticationInheritsTheTunnel_SA39) {
  hide(alice);
  attach(alice);
  const SaSetId first = alice.sa.id;
  authenticate(alice, get_challenged_again(alice));
  EXPECT_EQ(alice.sa.mode, EspMode::udp_tunnel);
  EXPECT_EQ(alice.sa.follows, first);
}

TEST_F(IpsecNat, PhonesBehindOneNatNeedDifferentPorts_SA40) {
  hide(alice);
  attach(alice);
  hide(bob);
  for (const auto& [client, server] : {std::pair{Port{7001}, Port{8000}}, {Port{8001}, Port{7000}}}) {
    bob.offer.client = client;
    bob.offer.server = server;
    bob.send_clear(bob.first_register());
    const Packet refusal = bob.take();
    EXPECT_EQ(refusal.status(), 400);
    EXPECT_TRUE(refusal.get("Warning").starts_with("301 "));
  }
  bob.offer.server = Port{8000};
  attach(bob);
  EXPECT_EQ(up(bob, alice.request("MESSAGE").without("Security-Verify")).get("P-Asserted-Identity"),
            R"("bob" <sip:bob@home.example>)");
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.sa_set, alice.sa.id);
}

}  // namespace
}  // namespace pcscf::test
