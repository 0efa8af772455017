// The first registration (TS 24.229 5.2.2.1 and 5.2.2.2).
#include "common/plane/sharding.hpp"
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using FirstRegistration = Network;

TEST_F(FirstRegistration, TheClearRegisterGoesToTheCoreWithOurHeaders_REG01_02_04_05_07_09_10_SA12) {
  const Sip request = alice.first_register();
  alice.send_clear(request);
  const Packet sent = core.take();
  EXPECT_EQ(sent.flow,
            (Flow{Side::core, Transport::udp, endpoint("198.51.100.1", 5060), endpoint("198.51.100.2", 5060)}));
  EXPECT_EQ(sent.start, "REGISTER sip:home.example SIP/2.0");
  EXPECT_TRUE(sent.top("Via").starts_with("SIP/2.0/UDP 198.51.100.1:5060;branch=z9hG4bK"));
  EXPECT_TRUE(sent.get("Path").ends_with("@198.51.100.1:5060;lr;ob;term>"));
  const std::string icid = param(sent.get("P-Charging-Vector"), "icid-value");
  EXPECT_GE(icid.size(), 16U);
  EXPECT_EQ(sent.popped("Via").lines_except({"Path"}),
            (Texts{"Via: SIP/2.0/UDP 192.0.2.10:5060;branch=z9hG4bK1;received=192.0.2.10", "Max-Forwards: 69",
                   "From: <sip:alice@home.example>;tag=r", "To: <sip:alice@home.example>", "Call-ID: register-alice",
                   "CSeq: 1 REGISTER", "Content-Length: 0", "Contact: " + request.get("Contact"), "Expires: 600000",
                   "Supported: path", "Authorization: " + request.get("Authorization") + ", integrity-protected=\"no\"",
                   "P-Visited-Network-ID: visited.example", "Require: path",
                   "P-Charging-Vector: icid-value=" + icid + ";orig-ioi=visited.example"}));
  EXPECT_EQ(outcome(), " / ");
  EXPECT_EQ(node[Counter::ues], 0U);
}

TEST_F(FirstRegistration, TheChallengeInstallsTheKeysAndAnnouncesOurList_REG14_15_SA07_09_10) {
  alice.send_clear(alice.first_register());
  const Packet challenge = down(alice, Core::challenge(core.take()));
  EXPECT_EQ(challenge.flow, alice.clear_flow());
  EXPECT_EQ(challenge.get("WWW-Authenticate"), R"(Digest realm="home.example", nonce="bm9uY2U=", algorithm=AKAv1-MD5)");

  const SaSetSpec& set = node.installed.at(0);
  EXPECT_EQ(set.ue_address, alice.address);
  EXPECT_EQ(set.local_address, ip("192.0.2.1"));
  EXPECT_EQ(set.ue, alice.offer);
  EXPECT_EQ(set.algorithms.to_string(), "hmac-sha-1-96/aes-cbc");
  for (unsigned i = 0; i < 16; ++i) EXPECT_TRUE(set.keys.ck[i] == 0xc0 + i && set.keys.ik[i] == 0x10 + i);
  EXPECT_NE(set.local.client_spi, set.local.server_spi);
  EXPECT_GT(std::min(number(set.local.client_spi), number(set.local.server_spi)), 255U);

  const Texts entries = challenge.values("Security-Server");
  ASSERT_EQ(entries.size(), node.settings.ipsec.algorithms.size());
  double last_q = 2;
  for (size_t i = 0; i < entries.size(); ++i) {
    const std::string& entry = entries[i];
    EXPECT_TRUE(entry.starts_with("ipsec-3gpp;"));
    EXPECT_EQ(param(entry, "alg") + "/" + param(entry, "ealg"), node.settings.ipsec.algorithms[i].to_string());
    EXPECT_EQ(param(entry, "spi-c"), std::to_string(number(set.local.client_spi)));
    EXPECT_EQ(param(entry, "spi-s"), std::to_string(number(set.local.server_spi)));
    EXPECT_EQ(param(entry, "port-c"), std::to_string(number(set.local.client)));
    EXPECT_EQ(param(entry, "port-s"), "6100");
    const double q = std::stod(param(entry, "q"));
    EXPECT_LT(q, std::exchange(last_q, q));
  }
}

TEST_F(FirstRegistration, OurSpisAvoidThePhonesOwn_SA07) {
  get_challenged(alice);
  // The same seed makes the same choice, unless the phone has taken those values.
  Node twin;
  Phone phone{twin, "alice", "192.0.2.10", alice.tel};
  phone.offer.client_spi = alice.temporary.local.server_spi;
  phone.offer.server_spi = alice.temporary.local.client_spi;
  phone.send_clear(phone.first_register());
  Core(twin).send(Core::challenge(twin.take(Side::core)));
  const ProtectedPorts ours = twin.installed.at(0).local;
  for (const Spi spi : {ours.client_spi, ours.server_spi}) {
    EXPECT_TRUE(spi != phone.offer.client_spi && spi != phone.offer.server_spi);
  }
}

TEST_F(FirstRegistration, TheAnswerIsMarkedProtectedAndThe200LeavesOnTheNewSet_REG09_11_15_SA03) {
  const Sip answer = get_challenged(alice);
  const Packet sent = send_answer(alice, answer.with("Via", answer.get("Via") + ";rport"));
  EXPECT_EQ(sent.get("Authorization"), answer.get("Authorization") + ", integrity-protected=\"yes\"");
  EXPECT_EQ(sent.values("Via").at(1), answer.get("Via") + ";rport");
  for (const char* name : {"Security-Client", "Security-Verify", "Proxy-Require"}) EXPECT_FALSE(sent.has(name)) << name;

  const Sip acceptance = core.accept(sent, alice);
  const Packet ok = finish(alice, sent, acceptance);
  EXPECT_EQ(ok.flow.sa_set, alice.temporary.id);
  EXPECT_EQ(ok.flow.remote.to_string(), "192.0.2.10:7000");
  EXPECT_EQ(ok.lines_except({}),
            acceptance.popped("Via").lines_except({"P-Charging-Vector", "P-Charging-Function-Addresses"}));
  EXPECT_EQ(node[Counter::registrations], 1U);
  EXPECT_EQ(node[Counter::register_authentications], 1U);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(FirstRegistration, RportIsFilledAndFollowedInClear_REG07_15) {
  const Sip request = alice.first_register();
  Flow flow = alice.clear_flow();
  flow.remote.port = Port{40123};
  node.receive(flow, request.with("Via", "SIP/2.0/UDP 192.0.2.10;rport;received=192.0.2.99;branch=z9hG4bKx").text());
  const Packet sent = core.take();
  EXPECT_EQ(sent.values("Via").at(1), "SIP/2.0/UDP 192.0.2.10;branch=z9hG4bKx;received=192.0.2.10;rport=40123");
  EXPECT_EQ(down(alice, Core::challenge(sent)).flow, flow);

  node.receive(flow, alice.first_register().text());
  EXPECT_EQ(down(alice, Core::challenge(core.take())).flow, alice.clear_flow());
}

TEST_F(FirstRegistration, ARepeatedRegisterGetsTheSameChallenge) {
  const Sip request = alice.first_register();
  alice.send_clear(request);
  const Packet challenge = down(alice, Core::challenge(core.take()));
  alice.send_clear(request);
  EXPECT_EQ(alice.take().bytes, challenge.bytes);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(FirstRegistration, OtherOptionTagsStay_SA12) {
  alice.send_clear(
      alice.first_register().with("Require", "path, Sec-Agree").with("Proxy-Require", "sec-agree,privacy"));
  const Packet sent = core.take();
  EXPECT_EQ(sent.get("Require"), "path");
  EXPECT_EQ(sent.get("Proxy-Require"), "privacy");
}

TEST_F(FirstRegistration, WithoutSecAgreeThePhoneIsToldWhatIsNeeded_REG10_SA13) {
  const auto plain = [&] {
    return alice.first_register().without("Require").without("Proxy-Require").without("Security-Client");
  };
  const std::pair<Sip, int> cases[] = {{plain(), 421},
                                       {plain().with("Supported", "path, sec-agree"), 494},
                                       {alice.first_register().without("Security-Client"), 494}};
  for (const auto& [request, status] : cases) {
    alice.send_clear(request);
    const Packet refusal = alice.take();
    EXPECT_EQ(refusal.status(), status);
    EXPECT_EQ(refusal.get("Require"), "sec-agree");
    EXPECT_EQ(refusal.values("Security-Server").size(), 6U);
    EXPECT_EQ(outcome(), " / sec_agree_missing");
  }
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register().plus("Via", "SIP/2.0/UDP 192.0.2.77;branch=z9hG4bKb")),
            "ue:502 REGISTER / register_through_proxy");
  EXPECT_EQ(node[Counter::server_transactions], 0U);
}

TEST_F(FirstRegistration, WholePairsAreChosenInOurOrder_SA08_09) {
  const std::pair<Texts, std::string> cases[] = {
      {{"alg=hmac-md5-96"}, "hmac-md5-96/null"},
      {{"alg=hmac-sha-1-96;ealg=null", "alg=hmac-md5-96;ealg=aes-cbc"}, "hmac-md5-96/aes-cbc"},
      {{"alg=hmac-sha-1-96;ealg=aes-cbc;prot=ah", "ALG=HMAC-SHA-1-96;ealg=des-ede3-cbc"}, "hmac-sha-1-96/des-ede3-cbc"},
      {{"alg=unheard-of;ealg=aes-cbc", "alg=hmac-sha-1-96;prot=esp;mod=trans;future"}, "hmac-sha-1-96/null"}};
  alice.offer.client_spi = Spi{4294967295};
  for (const auto& [offered, chosen] : cases) {
    alice.algorithms = offered;
    attach(alice);
    EXPECT_EQ(alice.sa.algorithms.to_string(), chosen);
    EXPECT_EQ(alice.sa.ue, alice.offer);
  }
}

TEST_F(FirstRegistration, AnUnusableOfferGets494_SA08_14) {
  node.settings.ipsec.algorithms.assign(std::begin(algorithm_pairs), std::end(algorithm_pairs));
  alice.algorithms = {"alg=hmac-sha-1-96;ealg=aes-cbc"};
  const std::pair<const char*, const char*> changes[] = {{"alg=hmac-sha-1-96;", ""},
                                                         {"hmac-sha-1-96", "null"},
                                                         {"aes-cbc", "aes-gcm"},
                                                         {"=1001", "=4294967296"},
                                                         {"=1001", "=0"},
                                                         {"=7001", "=65536"},
                                                         {";port-s=7000", ""},
                                                         {"=7000", "=7000;port-s=7002"},
                                                         {"ipsec-3gpp", "tls"},
                                                         {";spi-c", ";mod=tun;spi-c"},
                                                         {"hmac-sha-1-96;ealg=aes-cbc", "null"}};
  for (const auto& [from, to] : changes) {
    const std::string offer = replaced(alice.security_client(), from, to);
    EXPECT_EQ(outcome_in_clear(alice, alice.first_register().with("Security-Client", offer)),
              "ue:494 REGISTER / sec_agree_no_common_algorithm")
        << offer;
  }
}

TEST_F(FirstRegistration, TheRefusalNamesWhatWasOffered_SA09_14) {
  node.settings.ipsec.algorithms = {AlgorithmPair{}};
  alice.algorithms = {"alg=hmac-md5-96", "alg=\"x\\\"\";ealg=null"};
  alice.send_clear(alice.first_register());
  EXPECT_EQ(alice.take().get("Warning"),
            "399 pcscf.example \"sec_agree_no_common_algorithm: offered hmac-md5-96/null, ?/null\"");
}

TEST_F(FirstRegistration, TheChosenPairAloneCanBeAnnounced_SA10) {
  node.settings.ipsec.announce_chosen_only = true;
  alice.algorithms = {"alg=hmac-md5-96"};
  attach(alice);
  EXPECT_EQ(alice.sa.security_server.find(','), std::string::npos);
  EXPECT_EQ(param(alice.sa.security_server, "alg"), "hmac-md5-96");
}

TEST_F(FirstRegistration, ATemporarySetLivesForFourMinutes_TIM04_SA36) {
  const Sip answer = get_challenged(alice);
  node.wait(4min - 100ms);
  EXPECT_TRUE(node.is_installed(alice.temporary.id));
  node.wait(100ms);
  EXPECT_EQ(node[Counter::ues], 0U);
  alice.send_on(alice.temporary, answer);
  EXPECT_EQ(outcome(), " / sa_challenge_unanswered, sa_set_gone");
}

TEST_F(FirstRegistration, Ipv6OnBothSides) {
  node.settings.next_hops = {{endpoint("2001:db8:c::2", 5060)}};
  core.address = endpoint("2001:db8:c::3", 6060);
  core.service_route = "<sip:orig@[2001:db8:c::3]:6060;lr>";
  alice.address = ip("2001:db8:a::10");
  alice.send_clear(alice.first_register());
  const Packet first = core.take();
  EXPECT_TRUE(first.top("Via").starts_with("SIP/2.0/UDP [2001:db8:c::1]:5060;"));
  EXPECT_EQ(param(first.values("Via").at(1), "received"), "2001:db8:a::10");
  EXPECT_NE(first.get("Path").find("@[2001:db8:c::1]:5060;"), std::string::npos);

  // Addresses compare as bytes, however they are written.
  const Sip answer = alice.answer(down(alice, Core::challenge(first)));
  authenticate(alice, answer.with("Via", replaced(answer.get("Via"), "a::10", "A:0:0:0:0:0010")));
  EXPECT_EQ(alice.sa.local_address, ip("2001:db8:a::1"));
  EXPECT_EQ(call_from(alice).ue.route.at(0), "<sip:[2001:db8:a::1]:6100;lr>");
  EXPECT_EQ(call_to(alice).ue.route.at(0), "<sip:[2001:db8:a::1]:6100;lr>");
  EXPECT_EQ(up(alice, alice.request("MESSAGE")).flow.remote, core.address);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(FirstRegistration, PhonesWithEqualPortsAndSpisShareOurPorts_Lessons4And11) {
  std::vector<Phone> phones;
  for (int i = 0; i < 60; ++i) {
    const std::string n = std::to_string(100 + i);
    attach(phones.emplace_back(node, "user" + n, (i % 2 == 0 ? "192.0.2." : "2001:db8:a::") + n, "+1555" + n));
  }
  for (Phone& phone : phones) {
    EXPECT_EQ(phone.sa.local.client, phones[0].sa.local.client);
    EXPECT_EQ(down(phone, core.request("MESSAGE", phone)).flow.sa_set, phone.sa.id);
    EXPECT_EQ(uri_in(up(phone, phone.request("MESSAGE")).get("P-Asserted-Identity")), phone.address_of_record);
  }
}

TEST_F(FirstRegistration, ThePathLeadsToThePhonesShardForAnyShardCount) {
  for (const char* address : {"192.0.2.10", "192.0.2.11", "192.0.2.200", "2001:db8:a::10"}) {
    alice.address = ip(address);
    attach(alice);
    Call call = call_from(alice);
    for (unsigned shards = 1; shards <= max_shards; ++shards) {
      const unsigned owner = shard_of(bucket_of(alice.address), shards);
      EXPECT_EQ(control::owner_of(core.request("INVITE", alice).text(), shards), owner);
      EXPECT_EQ(control::owner_of(core.request("BYE", call.far).text(), shards), owner);
    }
  }
  EXPECT_EQ(control::owner_of(core.request("OPTIONS", alice).without("Route").text(), 2), std::nullopt);
  EXPECT_EQ(control::owner_of("rubbish", 2), std::nullopt);
}

TEST_F(FirstRegistration, AResponseLeadsToTheShardThatSentTheRequest) {
  Node fifth(5);
  alice.node = &fifth;
  alice.send_clear(alice.first_register());
  const Sip response = reply(fifth.take(Side::core), 403);
  EXPECT_EQ(control::owner_of(response.text(), 8), 5U);
  EXPECT_EQ(control::owner_of(response.text(), 4), std::nullopt);
  EXPECT_EQ(control::owner_of(response.popped("Via").text(), 8), std::nullopt);
}

TEST_F(FirstRegistration, APathStaysValidInANewInstanceWithTheSameKey_MT02) {
  attach(alice);
  const Phone before = alice;
  node.restart();
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", before)), "core:430 MESSAGE / flow_gone");
  attach(alice);
  EXPECT_EQ(alice.path, before.path);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", before)), "ue:MESSAGE / ");

  node.settings.trusted_networks = {*Prefix::parse("198.51.100.3/32")};
  node.token_key.fill(8);
  node.restart();
  attach(alice);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", before)), "core:403 MESSAGE / flow_token_forged");
}

}  // namespace
}  // namespace pcscf::test
