// A registered phone acts only as itself, and only the core acts as the core.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using SessionGuard = Registered;

TEST_F(SessionGuard, ClearTextIsDroppedWithoutAnAnswer_SA28_MO03) {
  Call call = call_from(alice);
  const Packet incoming = down(alice, core.request("MESSAGE", alice));
  const Sip invite = alice.request("INVITE");
  core.send(reply(up(alice, invite), 100));
  for (const Sip& message :
       {alice.request("INVITE"), alice.request("BYE", call.ue), reply(incoming, 200), cancel_of(invite)}) {
    EXPECT_EQ(outcome_in_clear(alice, message), " / clear_from_ipsec_ue") << message.label();
  }
  alice.address = ip("192.0.2.99");
  EXPECT_EQ(outcome_in_clear(alice, alice.request("INVITE")), " / unregistered_source");
}

TEST_F(SessionGuard, ARequestCannotPoseAsARegisterByItsCseq_SA28) {
  EXPECT_EQ(outcome_in_clear(alice, alice.first_register().with("CSeq", "1 INVITE")), "ue:400 INVITE / sip_malformed");
  EXPECT_EQ(outcome_in_clear(alice, alice.request("INVITE").with("CSeq", "1 REGISTER")),
            "ue:400 REGISTER / sip_malformed");
}

TEST_F(SessionGuard, AForeignIdentityGivesWayToTheDefault_MO04_06) {
  for (const char* name : {"P-Preferred-Identity", "P-Asserted-Identity", "p-asserted-identity \t"}) {
    for (const char* identity : {"<sip:bob@home.example>", "<tel:+15555550102>", "<sip:Alice@home.example>",
                                 "\"<sip:alice@home.example>\" <sip:bob@home.example>", "\r\n <sip:bob@home.example>",
                                 "<sip:alice@home.example@evil.example>", "<sip:bob@home.example"}) {
      const Packet sent = up(alice, alice.request("MESSAGE").pushed(name, identity).plus(name, identity));
      EXPECT_EQ(sent.get("P-Asserted-Identity"), "\"alice\" <sip:alice@home.example>");
      EXPECT_EQ(sent.bytes.find("bob"), std::string::npos) << sent.bytes;
      EXPECT_TRUE(node.refusals().starts_with("foreign_identity"));
    }
  }
}

TEST_F(SessionGuard, TheSaSaysWhoSentARequest_SA25_Lesson4) {
  const Packet sent = up(alice, bob.request("INVITE").without("Security-Verify"));
  EXPECT_EQ(uri_in(sent.get("P-Asserted-Identity")), alice.address_of_record);
  EXPECT_EQ(down(alice, reply(sent, 180)).flow.sa_set, alice.sa.id);
}

TEST_F(SessionGuard, HeadersOfTheNetworkAreRemovedFromAllThatAPhoneSends_MO01_02) {
  Call call = call_from(alice);
  for (const char* name :
       {"P-Asserted-Identity",   "P-Asserted-Service", "P-Charging-Vector", "P-Charging-Function-Addresses",
        "P-Charge-Info",         "P-Served-User",      "P-Profile-Key",     "P-Private-Network-Indication",
        "P-Visited-Network-ID",  "P-Called-Party-ID",  "P-Associated-URI",  "P-User-Database",
        "P-Media-Authorization", "Feature-Caps",       "Remote-Party-ID",   "Path",
        "Service-Route",         "Record-Route",       "Attestation-Info",  "Origination-Id",
        "Restoration-Info"}) {
    const Packet incoming = down(alice, core.request("MESSAGE", alice));
    for (const Sip& message :
         {alice.request("SUBSCRIBE"), alice.request("INFO", call.ue), alice.refresh(), reply(incoming, 200)}) {
      const Packet sent = up(alice, message.plus(name, "<sip:forged@home.example>"));
      EXPECT_EQ(sent.bytes.find("forged"), std::string::npos) << sent.bytes;
    }
    EXPECT_NE(node.refusals().find("core_header_from_ue"), std::string::npos) << name;
  }
}

TEST_F(SessionGuard, APhoneCannotVouchForItsOwnLocation_MO01) {
  const Packet sent = up(alice, alice.request("MESSAGE")
                                    .plus("P-Access-Network-Info", "3GPP-NR-FDD;Network-Provided, " + radio_access)
                                    .plus("P-Access-Network-Info", "ADSL;x=\",\";network-provided")
                                    .plus("Geolocation", "<cid:a@b>;loc-src=pcscf.example;x=1, <cid:c@d>"));
  EXPECT_EQ(sent.get("P-Access-Network-Info"), radio_access);
  EXPECT_EQ(sent.get("Geolocation"), "<cid:a@b>;x=1, <cid:c@d>");
  EXPECT_EQ(node.refusals(), "core_header_from_ue");
}

TEST_F(SessionGuard, LinesThatAnotherParserMightSplitDifferentlyAreRefused) {
  const std::string forged = "P-Asserted-Identity: <sip:bob@home.example>";
  for (const std::string& lines :
       Texts{"Subject: x\n" + forged, "Subject: x\r" + forged, "Subject: x\r\r\n" + forged, "Subject: x\n\n",
             "Subject: x\r\n \r\nX: y", "P-Asserted-Identity\r\n : <sip:bob@home.example>", "\v" + forged,
             replaced(forged, "y:", std::string("y\0:", 3)), replaced(forged, "y:", "y\xc2\xa0:"), "l: 0",
             "t: <sip:x@y>;tag=1", "f: <sip:bob@home.example>;tag=1", "i: other", "CSeq: 2 MESSAGE"}) {
    node.receive(alice.flow_on(alice.sa),
                 replaced(alice.request("MESSAGE").text(), "Contact:", lines + "\r\nContact:"));
    EXPECT_EQ(outcome(), "ue:400 MESSAGE / sip_malformed") << lines;
  }
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").pushed(" P-Asserted-Identity", "<sip:bob@home.example>")),
            "ue:400 MESSAGE / sip_malformed");
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").with_uri("sip:a@b?P-Asserted-Identity=sip:bob%40home.example")),
            "ue:400 MESSAGE / sip_malformed");
}

TEST_F(SessionGuard, ASecondMessageBehindTheBodyIsCutOff) {
  Sip message = alice.request("MESSAGE").with_body("text/plain", "hi");
  message.body += bob.request("INVITE").text();
  EXPECT_EQ(up(alice, message).body, "hi");
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(SessionGuard, AnAmbiguousToTagIsRefused) {
  for (const std::string tag : {";tag", ";tag=", ";tag=;tag=1", ", <sip:x@y>;tag=1"}) {
    EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").with("To", "<sip:remote@far.example>" + tag)),
              "ue:400 MESSAGE / sip_malformed")
        << tag;
  }
}

TEST_F(SessionGuard, AForeignRouteIsRefusedOrOverwritten_MO08_14) {
  Call call = call_from(alice);
  const std::string other = "<sip:198.51.100.66;lr>";
  for (const Texts& route : {Texts{own_access_route, other},
                             {other},
                             {own_access_route, core.service_route, other},
                             {own_access_route, other, core.service_route},
                             {own_access_route, scscf_route},
                             {own_access_route, "<sip:orig@198.51.100.3:6060;lr;maddr=198.51.100.66>"},
                             {own_access_route, far_route, scscf_route}}) {
    node.settings.overwrite_wrong_route = false;
    EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").with("Route", join(route))), "ue:400 MESSAGE / foreign_route");
    EXPECT_EQ(outcome_of(alice, alice.request("INFO", call.ue).with("Route", join(route))),
              "ue:400 INFO / foreign_route");
    node.settings.overwrite_wrong_route = true;
    EXPECT_EQ(up(alice, alice.request("MESSAGE").with("Route", join(route))).get("Route"), core.service_route);
    EXPECT_EQ(up(alice, alice.request("INFO", call.ue).with("Route", join(route))).top("Route"), scscf_route);
    EXPECT_EQ(node.refusals(), "foreign_route*2");
  }
}

TEST_F(SessionGuard, TheCoresRoutesOpenNothingFromTheAccessSide_MT01) {
  node.settings.overwrite_wrong_route = true;
  const Call call = call_from(bob);
  for (const std::string& route :
       Texts{bob.path, join({own_access_route, bob.path}), call.far.route.at(0),
             replaced(bob.path, "198.51.100.1:5060", "192.0.2.1:6100"), "<sip:198.51.100.1;lr>"}) {
    EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE").with("Route", route)), "ue:403 MESSAGE / core_route_from_ue");
  }
  Flow posing = alice.clear_flow();
  posing.remote = core.address;
  node.receive(posing, core.request("INVITE", bob).text());
  EXPECT_EQ(outcome(), " / unregistered_source");
}

TEST_F(SessionGuard, ADialogBelongsToOnePhoneAndEndsForGood_MO14) {
  Call call = call_from(alice);
  EXPECT_EQ(outcome_of(bob, bob.request("BYE", call.ue)), "ue:403 BYE / foreign_dialog");
  EXPECT_EQ(outcome_of(bob, bob.request("ACK", call.ue)), " / foreign_dialog");
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", call.far)), "ue:403 BYE / foreign_dialog");
  for (std::string Leg::* field : {&Leg::call_id, &Leg::local, &Leg::remote}) {
    Leg invented = call.ue;
    invented.*field += "x";
    EXPECT_EQ(outcome_of(alice, alice.request("NOTIFY", invented)), "ue:403 NOTIFY / foreign_dialog");
  }
  EXPECT_EQ(outcome_of(alice, alice.request("BYE")), "ue:403 BYE / foreign_dialog");
  down(alice, reply(up(alice, alice.request("BYE", call.ue)), 200));
  EXPECT_EQ(outcome_of(alice, alice.request("INVITE", call.ue)), "ue:403 INVITE / foreign_dialog");
}

TEST_F(SessionGuard, ADialogLeadsOnlyToItsPeer) {
  Call call = call_from(alice);
  EXPECT_EQ(up(alice, alice.request("INVITE", call.ue).with_uri("sip:+1900555@198.51.100.66")).uri(), far_contact);
  EXPECT_EQ(node.refusals(), "foreign_target");
}

TEST_F(SessionGuard, ADialogWhosePeerGaveNoContactCanOnlyBeEnded) {
  Leg leg = Leg::of_caller(down(alice, Core::response(up(alice, alice.request("INVITE")), 200).without("Contact")));
  leg.target = "sip:+1900555@198.51.100.66";
  EXPECT_EQ(outcome_of(alice, alice.request("ACK", leg)), "core:ACK / ");
  EXPECT_EQ(outcome_of(alice, alice.request("INVITE", leg)), "ue:403 INVITE / foreign_target");
  EXPECT_EQ(outcome_of(alice, alice.request("BYE", leg)), "core:BYE / ");
}

TEST_F(SessionGuard, OnlyTheRightPhoneCanAnswerOrCancel) {
  const Packet invite = down(alice, core.request("INVITE", alice));
  EXPECT_EQ(outcome_of(bob, bob.response(invite, 200)), " / sip_stray_response");
  EXPECT_EQ(outcome_from_core(reply(invite, 200)), " / sip_stray_response");
  EXPECT_EQ(outcome_of(alice, alice.response(invite, 200).with("Call-ID", "other")), " / ue_response_mismatch");
  EXPECT_EQ(outcome_of(alice, alice.response(invite, 200).with("From", "<sip:a@b>;tag=x")), " / ue_response_mismatch");

  const Sip outgoing = alice.request("INVITE");
  const Packet sent = up(alice, outgoing);
  core.send(reply(sent, 100));
  EXPECT_EQ(outcome_of(bob, cancel_of(outgoing)), "ue:481 CANCEL / sip_stray_cancel");
  EXPECT_EQ(outcome_of(alice, reply(sent, 200)), " / sip_stray_response");
  EXPECT_EQ(outcome_of(alice, core.accept(up(alice, alice.refresh()), bob)), " / sip_stray_response");
}

TEST_F(SessionGuard, OnlyTrustedAddressesSpeakForTheCore) {
  const Endpoint outsider = endpoint("203.0.113.66", 5060);
  const Packet pending = up(alice, alice.request("MESSAGE"));
  core.send_from(outsider, core.request("INVITE", alice));
  core.send_from(outsider, reply(pending, 200));
  EXPECT_EQ(outcome(), "core:403 INVITE / untrusted_core_source*2");
  EXPECT_EQ(node[Counter::server_transactions], 1U);

  node.settings.trusted_networks = {*Prefix::parse("203.0.113.64/28")};
  core.send_from(outsider, core.request("MESSAGE", alice));
  EXPECT_EQ(outcome(), "ue:MESSAGE / ");
}

TEST_F(SessionGuard, ASubnetSharedWithPhonesIsNotTrusted) {
  node.settings.access_addresses.push_back(*Prefix::parse("198.51.100.100/24"));
  core.send_from(endpoint("198.51.100.66", 5060), core.request("MESSAGE", alice));
  EXPECT_EQ(outcome(), "core:403 MESSAGE / untrusted_core_source");
}

TEST_F(SessionGuard, AnScscfElsewhereIsTrustedForItsOwnPhonesAlone) {
  const Endpoint scscf = endpoint("203.0.113.3", 5060);
  core.service_route = "<sip:orig@203.0.113.3;lr>";
  reregister(alice, 3600);
  core.send_from(scscf, core.request("MESSAGE", alice));
  core.send_from(scscf, core.request("MESSAGE", bob));
  EXPECT_EQ(outcome(), "ue:MESSAGE, core:403 MESSAGE / untrusted_core_source");
}

}  // namespace
}  // namespace pcscf::test
