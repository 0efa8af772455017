// Nobody registers without proof, as another, or with a weakened agreement; and the keys stay here.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using RegistrationGuard = Network;

TEST_F(RegistrationGuard, APhonesOwnIntegrityProtectedIsRemoved_REG06) {
  const std::string user = "username=\"alice-private@home.example\"";
  for (const std::string& params :
       Texts{user + ", integrity-protected=\"yes\"", "integrity-protected=\"yes\", " + user,
             user + ",INTEGRITY-Protected = yes", user + ",\r\n\tintegrity-protected=\"auth-done\"",
             "integrity-protected=tls-yes,integrity-protected," + user + ",integrity-protected=\"ip-assoc-yes\""}) {
    alice.send_clear(alice.first_register().with("Authorization", "Digest " + params));
    EXPECT_EQ(core.take().get("Authorization"), "Digest " + user + ", integrity-protected=\"no\"") << params;
    EXPECT_EQ(outcome(), " / integrity_protected_forged");
  }

  const std::string forged = "Digest " + user + ", integrity-protected=\"yes\"";
  alice.send_clear(alice.first_register().plus("aUTHORIZATION ", forged).plus("Proxy-Authorization", forged));
  const std::string sent = core.take().bytes;
  EXPECT_EQ(sent.find("yes"), std::string::npos) << sent;
}

TEST_F(RegistrationGuard, AHiddenIntegrityProtectedStopsTheRequest_REG06) {
  const std::string user = "Digest username=\"alice-private@home.example\"";
  for (const char* tail :
       {" integrity-protected=\"yes\"", ";integrity-protected=yes", ", x=\"a, integrity-protected=yes\"",
        ", x=\"\\\", integrity-protected=\"yes\"", ", x-integrity-protected=\"yes\"",
        ", x=<, integrity-protected=yes, y=>", ", x=\", integrity-protected=yes", ", x=integrity-protected=yes",
        ", Digest integrity-protected=\"yes\"", ", x=\"open", ", \"integrity-protected\"=yes"}) {
    alice.send_clear(alice.first_register().with("Authorization", user + tail));
    EXPECT_EQ(node.traffic(), "ue:400 REGISTER") << tail;
    EXPECT_NE(node.refusals(), "");
  }
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register().plus("Proxy-Authorization", "integrity-protected=yes")),
            "ue:400 REGISTER / integrity_protected_forged");
}

TEST_F(RegistrationGuard, RemovingAParameterCannotJoinItsNeighboursIntoANewOne_REG06) {
  const std::string halves = "integrity-,integrity-protected,protected=\"yes\",username=\"alice-private@home.example\"";
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register().with("Authorization", halves)),
            "ue:400 REGISTER / register_bad_authorization");
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register().plus("Proxy-Authorization", halves)),
            "ue:400 REGISTER / integrity_protected_forged");
}

TEST_F(RegistrationGuard, IntegrityProtectedIsRemovedFromOtherMessagesToo_REG06) {
  attach(alice);
  const std::string forged = "Digest username=\"bob\", integrity-protected=\"yes\"";
  EXPECT_EQ(up(alice, alice.request("MESSAGE").plus("Proxy-Authorization", forged)).get("Proxy-Authorization"),
            "Digest username=\"bob\"");
  const Packet invite = down(alice, core.request("INVITE", alice));
  EXPECT_EQ(outcome_of(alice, alice.response(invite, 200).plus("Authorization", "x integrity-protected=\"")),
            "core:502 INVITE / integrity_protected_forged*2");
}

TEST_F(RegistrationGuard, AProtectedRegisterForAnotherIdentityGets403_REG13) {
  const auto as_bob = [](const Sip& request) {
    return request.with("Authorization", replaced(request.get("Authorization"), "alice", "bob"));
  };
  const Sip answer = get_challenged(alice);
  alice.send_on(alice.temporary, as_bob(answer));
  EXPECT_EQ(outcome(), "ue:403 REGISTER / register_foreign_identity");
  attach(alice);
  EXPECT_EQ(outcome_of(alice, as_bob(alice.refresh())), "ue:403 REGISTER / register_foreign_identity");
}

TEST_F(RegistrationGuard, ASecondIdentityCannotRideAlong_REG13) {
  attach(alice);
  const std::string own = "Digest username=\"alice-private@home.example\"";
  const std::string other = "username=\"bob-private@home.example\"";
  for (const std::string& value :
       Texts{join({own, other}), join({own, other}, "\r\nAuthorization: Digest "), own + ", username*=UTF-8''bob",
             own + ", x=\"y, username=bob\"", own + "\r\nAuthorization: Digest realm=\"home.example\"",
             "Digest username=\"alice-private@home.example\\\"\"", "Digest username=\"\"", "Digest"}) {
    EXPECT_EQ(outcome_of(alice, alice.refresh().with("Authorization", value)),
              "ue:400 REGISTER / register_bad_authorization")
        << value;
  }
  EXPECT_EQ(outcome_of(alice, alice.refresh().without("Authorization")),
            "ue:400 REGISTER / register_bad_authorization");
}

TEST_F(RegistrationGuard, AProtectedRegisterNamesItsOwnAddress_SA25) {
  const Sip answer = get_challenged(alice);
  alice.send_on(alice.temporary, answer.with("Via", replaced(answer.get("Via"), "192.0.2.10", "192.0.2.20")));
  EXPECT_EQ(outcome(), "ue:403 REGISTER / register_wrong_via");
}

TEST_F(RegistrationGuard, AChangedSecurityVerifyGets494WithOurList_REG11_SA11) {
  const Sip answer = get_challenged(alice);
  const std::string list = alice.temporary.security_server;
  const Texts entries = answer.values("Security-Verify");
  int attempt = 0;
  for (const std::string& changed :
       Texts{"", entries.back(), join({entries.begin(), entries.end() - 1}), join({entries.rbegin(), entries.rend()}),
             list + ", " + entries[0], list + ";extra", list + ";ealg=null", replaced(list, "aes-cbc", "null"),
             replaced(list, "port-s=6100", "port-s=6101"), replaced(list, "spi-c=", "spi-c=1"),
             replaced(list, "q=0.1", "q=0.9"), replaced(list, "mod=trans", "mod=tun")}) {
    const Sip request = answer.with("CSeq", std::to_string(++attempt) + " REGISTER");
    alice.send_on(alice.temporary,
                  changed.empty() ? request.without("Security-Verify") : request.with("Security-Verify", changed));
    const Packet refusal = alice.take();
    EXPECT_EQ(refusal.status(), 494) << changed;
    EXPECT_EQ(refusal.get("Security-Server"), list);
    EXPECT_EQ(outcome(), " / sec_agree_verify_mismatch");
  }
}

TEST_F(RegistrationGuard, SecurityVerifyIsCheckedOnLaterRequests_SA11) {
  attach(alice);
  attach(bob);
  alice.sa.security_server = bob.sa.security_server;
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:494 MESSAGE / sec_agree_verify_mismatch");
  EXPECT_EQ(outcome_of(alice, alice.refresh()), "ue:494 REGISTER / sec_agree_verify_mismatch");
}

TEST_F(RegistrationGuard, AnOfferChangedOnItsWayComesToLight_REG11) {
  const std::string offer = alice.security_client();
  for (const std::string& seen :
       {offer.substr(0, offer.find(',')), offer.substr(offer.find(',') + 2), offer + ", tls",
        replaced(offer, "=1001", "=1009"), replaced(offer, "=7000", "=7009"), offer + ";x=1"}) {
    alice.send_clear(alice.first_register().with("Security-Client", seen));
    const Sip answer = alice.answer(down(alice, Core::challenge(core.take())));
    alice.send_on(alice.temporary, answer);
    EXPECT_EQ(outcome(), "ue:494 REGISTER / sec_agree_client_mismatch") << seen;
  }
}

TEST_F(RegistrationGuard, TemporarySasCarryOnlyRegister_SA29) {
  attach(alice);
  Call call = call_from(alice);
  const Packet incoming = down(alice, core.request("MESSAGE", alice));
  get_challenged(alice);
  for (const Sip& message : {alice.request("INVITE"), alice.request("BYE", call.ue), reply(incoming, 200),
                             alice.request("OPTIONS", "sip:192.0.2.1")}) {
    alice.send_on(alice.temporary, message);
    EXPECT_EQ(outcome(), " / sa_temporary_misused") << message.label();
  }
}

TEST_F(RegistrationGuard, APhoneThatIsOnlyChallengedCannotBeReached_SA29) {
  bob.path = send_answer(bob, get_challenged(bob)).get("Path");
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", bob)), "core:430 MESSAGE / flow_gone");
}

TEST_F(RegistrationGuard, AWillingCoreLetsNobodyInWithoutAnAnswer_REG09) {
  alice.send_clear(alice.first_register());
  EXPECT_EQ(outcome_from_core(core.accept(core.take(), alice)), "ue:403 REGISTER / register_unauthenticated");
  for (const char* no_answer : {"\"\"", "\"0123abcd\", auts=\"c3Fu\""}) {
    const Sip answer = get_challenged(alice);
    const Packet sent = send_answer(
        alice, answer.with("Authorization", replaced(answer.get("Authorization"), "\"0123abcd\"", no_answer)));
    EXPECT_TRUE(sent.get("Authorization").ends_with("integrity-protected=\"no\""));
    EXPECT_EQ(outcome_from_core(core.accept(sent, alice)), "ue:403 REGISTER / register_unauthenticated");
  }
  EXPECT_EQ(node[Counter::ues], 0U);
}

TEST_F(RegistrationGuard, ClearRegistersInAPhonesNameDoNotDisturbIt_SA29) {
  attach(alice);
  for (const int status : {200, 401, 403}) {
    alice.send_clear(alice.first_register().with("Expires", "0"));
    const Packet sent = core.take();
    EXPECT_TRUE(sent.get("Authorization").ends_with("integrity-protected=\"no\""));
    EXPECT_FALSE(down(alice, status == 401 ? Core::challenge(sent) : reply(sent, status)).flow.sa_set);
    EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.sa_set, alice.sa.id);
  }
}

TEST_F(RegistrationGuard, ARegisterGoesWhereWeSendItWithOurPathAlone) {
  attach(bob);
  alice.send_clear(alice.first_register().plus("Route", "<sip:198.51.100.66;lr>").plus("Path", bob.path));
  const Packet sent = core.take();
  EXPECT_EQ(sent.flow.remote.to_string(), "198.51.100.2:5060");
  EXPECT_FALSE(sent.has("Route"));
  EXPECT_EQ(sent.values("Path").size(), 1U);
  EXPECT_NE(sent.get("Path"), bob.path);
  EXPECT_EQ(outcome(), " / foreign_route, core_header_from_ue");
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register().plus("Route", bob.path)),
            "ue:403 REGISTER / core_route_from_ue");
}

TEST_F(RegistrationGuard, APhoneCannotWriteItsOwnWildcard) {
  const auto register_without_identities = [&](const std::string& address_of_record) {
    alice.address_of_record = address_of_record;
    const Packet sent = send_answer(alice, get_challenged(alice));
    finish(alice, sent, core.accept(sent, alice).without("P-Associated-URI"));
  };
  register_without_identities("sip:alice@home.example");
  register_without_identities("sip:!.*!@home.example");
  const Packet sent = up(alice, alice.request("MESSAGE").plus("P-Preferred-Identity", "<sip:bob@home.example>"));
  EXPECT_EQ(sent.get("P-Asserted-Identity"), "<sip:alice@home.example>");
}

TEST_F(RegistrationGuard, ExactlyTheKeysAreRemovedFromAnyPosition_REG14_Lesson6) {
  const std::string ck = "ck=\"" + ck_hex + "\"";
  const std::string ik = "IK = \"" + ik_hex + "\"";
  const std::string rest = R"(nonce="ck=,ik=", qop="auth,auth-int",trick=1)";
  for (const Texts& params : {Texts{ck, ik, rest}, {rest, ik, ck}, {ik, rest, ck}, {ck, rest, "\r\n " + ik, ck}}) {
    alice.send_clear(alice.first_register());
    const std::string value = "Digest " + join(params, ",");
    const Packet challenge = down(alice, reply(core.take(), 401)
                                             .plus("WWW-Authenticate", value)
                                             .plus("WWW-Authenticate", value)
                                             .plus("Proxy-Authenticate", value));
    EXPECT_EQ(challenge.get("WWW-Authenticate"), join({"Digest " + rest, "Digest " + rest}));
    EXPECT_EQ(node.installed.at(0).keys.ik[15], 0x1f);
  }
}

TEST_F(RegistrationGuard, AChallengeWithUnusableKeysIsNotPassedOn_REG14) {
  const std::string ck = "ck=\"" + ck_hex + "\"";
  const std::string ik = "ik=\"" + ik_hex + "\"";
  for (const std::string& params : Texts{"nonce=\"n\"", ck, ck + ", ik=\"0011\"", ck + ", " + replaced(ik, "1f", "1g"),
                                         join({ck, ik}, " "), join({"nonce=\"open", ck, ik})}) {
    alice.send_clear(alice.first_register());
    core.send(reply(core.take(), 401).plus("WWW-Authenticate", "Digest " + params));
    EXPECT_EQ(node.traffic(), "ue:500 REGISTER") << params;
  }
  EXPECT_EQ(node[Counter::register_bad_challenge], 6U);
  EXPECT_EQ(node[Counter::ues], 0U);
}

TEST_F(RegistrationGuard, KeysInOtherMessagesDoNotReachAPhone_REG14) {
  attach(alice);
  const std::string keys = "Digest realm=\"r\", ck=\"" + ck_hex + "\"";
  const auto challenged = [&](const std::string& value) {
    return down(alice, reply(up(alice, alice.request("MESSAGE")), 407).plus("Proxy-Authenticate", value));
  };
  EXPECT_EQ(challenged(keys).get("Proxy-Authenticate"), "Digest realm=\"r\"");
  EXPECT_EQ(challenged(keys + " x").status(), 500);
  EXPECT_EQ(node.refusals(), "key_leak_prevented");
  EXPECT_EQ(down(alice, reply(up(alice, alice.refresh()), 403).plus("WWW-Authenticate", keys)).status(), 403);
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice).plus("WWW-Authenticate", keys)).label(), "MESSAGE");
}

}  // namespace
}  // namespace pcscf::test
