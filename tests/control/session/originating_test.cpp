// Requests from a UE (TS 24.229 5.2.6.3).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Originating : public Registered {
 protected:
  Packet preferring(const std::string& identities) {
    Packet sent = up(alice, alice.request("MESSAGE").plus("P-Preferred-Identity", identities));
    EXPECT_FALSE(sent.has("P-Preferred-Identity"));
    return sent;
  }
  std::string asserted_for(const std::string& identities) { return preferring(identities).get("P-Asserted-Identity"); }

  void associate(const std::string& identities) {
    down(alice, core.accept(up(alice, alice.refresh()), alice).with("P-Associated-URI", identities));
  }
};

TEST_F(Originating, AnInviteChangesInExactlyTheseWays_MO06_08_10_12_15) {
  const Sip invite = alice.request("INVITE").plus("X-Kept", "a ,  b").with_body("application/sdp", "v=0\r\n");
  alice.send(invite);
  const Packet trying = alice.take();
  EXPECT_EQ(trying.status(), 100);
  EXPECT_EQ(trying.get("To"), invite.get("To"));

  const Packet sent = core.take();
  EXPECT_EQ(sent.flow.remote, core.address);
  EXPECT_EQ(sent.start, invite.start);
  EXPECT_EQ(sent.body, invite.body);
  EXPECT_TRUE(sent.top("Via").starts_with("SIP/2.0/UDP 198.51.100.1:5060;branch=z9hG4bK"));
  EXPECT_TRUE(sent.get("Record-Route").ends_with("@198.51.100.1:5060;lr>"));
  const std::string icid = param(sent.get("P-Charging-Vector"), "icid-value");
  EXPECT_EQ(sent.popped("Via").lines_except({"Record-Route"}),
            (Texts{"Via: " + invite.get("Via"), "Route: <sip:orig@198.51.100.3:6060;lr>", "Max-Forwards: 69",
                   "From: " + invite.get("From"), "To: <sip:remote@far.example>", "Call-ID: " + invite.get("Call-ID"),
                   "CSeq: 1 INVITE", "Content-Length: 5", "Contact: <sip:alice@192.0.2.10:7000>", "X-Kept: a ,  b",
                   "Content-Type: application/sdp", "P-Asserted-Identity: \"alice\" <sip:alice@home.example>",
                   "P-Charging-Vector: icid-value=" + icid + ";orig-ioi=visited.example"}));
  EXPECT_NE(up(alice, alice.request("INVITE")).get("P-Charging-Vector"), sent.get("P-Charging-Vector"));

  const Sip progress = Core::response(sent, 183).plus("P-Asserted-Identity", "<sip:remote@far.example>");
  const Packet arrived = down(alice, progress.plus("P-Charging-Vector", "icid-value=" + icid)
                                         .plus("P-Charging-Function-Addresses", "ccf=x")
                                         .plus("P-Media-Authorization", "0011"));
  EXPECT_EQ(arrived.values("Record-Route"), (Texts{far_route, scscf_route, own_access_route}));
  EXPECT_EQ(arrived.lines_except({"Record-Route"}), progress.popped("Via").lines_except({"Record-Route"}));
}

TEST_F(Originating, ThePreconditionFlow_MO12_13_14) {
  const Packet invite = up(alice, alice.request("INVITE").plus("Supported", "100rel, precondition"));
  Leg leg = Leg::of_caller(down(alice, Core::response(invite, 183).plus("Require", "100rel").plus("RSeq", "1")));
  const auto within = [&](const std::string& method) {
    Packet sent = up(alice, alice.request(method, leg));
    EXPECT_EQ(sent.start, method + " " + far_contact + " SIP/2.0");
    EXPECT_EQ(sent.values("Route"), (Texts{scscf_route, far_route}));
    EXPECT_EQ(sent.flow.remote, core.address);
    EXPECT_EQ(sent.get("P-Charging-Vector"), invite.get("P-Charging-Vector"));
    EXPECT_FALSE(sent.has("Security-Verify") || sent.has("Require") || sent.has("Proxy-Require"));
    return sent;
  };
  EXPECT_EQ(down(alice, reply(within("PRACK"), 200)).label(), "200 PRACK");
  EXPECT_EQ(down(alice, reply(within("UPDATE"), 200)).get("Record-Route"), own_access_route);
  EXPECT_EQ(down(alice, Core::response(invite, 180)).label(), "180 INVITE");
  EXPECT_EQ(down(alice, Core::response(invite, 200)).values("Record-Route").back(), own_access_route);
  within("ACK");
  node.wait(10min);
  EXPECT_EQ(node[Counter::dialogs], 1U);
  EXPECT_EQ(down(alice, reply(within("BYE"), 200)).label(), "200 BYE");
  EXPECT_EQ(node[Counter::sessions], 0U);
  EXPECT_EQ(node[Counter::calls_originated], 1U);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Originating, ThePreferredIdentityIsAssertedAsRegistered_MO04_05_06) {
  const std::string sip = "\"alice\" <sip:alice@home.example>";
  const std::string tel = "<tel:+15555550101>";
  EXPECT_EQ(asserted_for("\"The Bank\" <sip:%61lice@HOME.example;x=y>"), sip);
  EXPECT_EQ(asserted_for("tel:+1(555)555-0101"), tel);
  EXPECT_EQ(asserted_for("<sip:+15555550101@any.example;user=phone>"), tel);
  EXPECT_EQ(asserted_for(tel + ", <sip:alice@home.example>"), tel + ", " + sip);
  EXPECT_EQ(asserted_for(tel + ", " + tel), tel);
  EXPECT_EQ(asserted_for("<sip:bob@home.example>, " + tel), tel);
  EXPECT_EQ(node.refusals(), "");
  EXPECT_EQ(asserted_for("<sip:+15555550101@home.example>"), sip);
  EXPECT_EQ(up(alice, alice.request("MESSAGE").with("From", tel + ";tag=1")).get("P-Asserted-Identity"), sip);
}

TEST_F(Originating, OnlyEightPreferredIdentitiesAreRead) {
  const std::string tel = "<tel:+15555550101>";
  EXPECT_EQ(asserted_for(join(Texts(7, "<tel:+1>")) + ", " + tel), tel);
  EXPECT_EQ(uri_in(asserted_for(join(Texts(8, "<tel:+1>")) + ", " + tel)), alice.address_of_record);
}

TEST_F(Originating, AWildcardCoversItsRangeAndNoMore_MO04_06) {
  associate(
      "<sip:room-!.*!@home.example>, <sip:pbx@home.example>, <tel:+1555020![0-9]%7B2%7D!>, <sip:room-0@home.example>");
  const Packet room = preferring("<sip:room-12@home.example>");
  EXPECT_EQ(room.get("P-Asserted-Identity"), "<sip:room-12@home.example>");
  EXPECT_EQ(room.get("P-Profile-Key"), "<sip:room-!.*!@home.example>");
  EXPECT_EQ(asserted_for("<sip:+155502042@home.example;user=phone>"), "<tel:+155502042>");
  EXPECT_FALSE(preferring("<sip:room-0@home.example>").has("P-Profile-Key"));
  for (const char* outside :
       {"<tel:+1555020421>", "<tel:+15550204>", "<sip:room-1@other.example>", "<sip:xroom-1@home.example>",
        "<sip:room-1%40bob@home.example>", "<sip:room-1:x@home.example>", "<sip:room@home.example>",
        "<sip:room-!.*!@home.example>"}) {
    EXPECT_EQ(asserted_for(outside), "<sip:pbx@home.example>") << outside;
  }
}

TEST_F(Originating, RoutesCompareAsUrisAndOnlyTheStoredTextGoesOn_MO08) {
  for (const char* route : {"<sip:192.0.2.1:6100;lr>,\"S\" <sip:%6Frig@198.51.100.3:6060;LR;extra>;p=1",
                            "<sip:pcscf.example;lr>, <sip:orig@198.51.100.3:6060;lr>",
                            "<sip:orig@198.51.100.3:6060;lr>", "<sip:192.0.2.1:6100;lr>"}) {
    EXPECT_EQ(up(alice, alice.request("MESSAGE").with("Route", route)).get("Route"), core.service_route) << route;
  }
  EXPECT_EQ(up(alice, alice.request("MESSAGE").without("Route")).get("Route"), core.service_route);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Originating, AServiceRouteWhoseNameHasNoAddressGoesToTheNextHop) {
  alice.service_route = core.service_route = "<sip:orig@scscf.home.example;lr>";
  reregister(alice, 3600);
  node.resolve("scscf.home.example", {});
  EXPECT_EQ(up(alice, alice.request("MESSAGE")).flow.remote.to_string(), "198.51.100.2:5060");
}

TEST_F(Originating, AnUnknownMethodNeedsOnlyToContainTheServiceRoute_MO08) {
  const Packet sent = up(alice, alice.request("FROBNICATE").plus("Route", "<sip:more.example;lr>"));
  EXPECT_EQ(sent.top("Route"), core.service_route);
  EXPECT_EQ(uri_in(sent.get("P-Asserted-Identity")), alice.address_of_record);
  EXPECT_EQ(down(alice, reply(sent, 501)).label(), "501 FROBNICATE");
  EXPECT_EQ(outcome_of(alice, alice.request("FROBNICATE").with("Route", own_access_route + ", <sip:more.example;lr>")),
            "ue:400 FROBNICATE / foreign_route");
}

TEST_F(Originating, ObInContactIsCopiedToOurRecordRoute_MO10) {
  const Packet sent = up(alice, alice.request("INVITE").with("Contact", "<" + alice.contact() + ";ob>"));
  EXPECT_TRUE(sent.get("Record-Route").ends_with("@198.51.100.1:5060;lr;ob>"));
}

TEST_F(Originating, AViaThatIsNotTheSourceGetsReceivedAndTheServerPort_MO11) {
  for (const std::string host : {"phone.example", "192.0.2.20:9"}) {
    const std::string via = "SIP/2.0/UDP " + host + ";branch=z9hG4bKv";
    const Packet sent = up(alice, alice.request("MESSAGE").with("Via", via + ";received=192.0.2.20;rport=9"));
    EXPECT_EQ(sent.values("Via").at(1), via + ";received=192.0.2.10;rport=7000");
    EXPECT_EQ(down(alice, reply(sent, 200)).flow.sa_set, alice.sa.id);
  }
}

TEST_F(Originating, ABinaryBodyPassesBothWays) {
  const std::string sms("\0\1\r\n\r\n\xff\0", 8);
  const Packet sent = up(alice, alice.request("MESSAGE").without("Contact").with_body("application/vnd.3gpp.sms", sms));
  EXPECT_EQ(sent.body, sms);
  EXPECT_FALSE(sent.has("Record-Route"));
  EXPECT_EQ(down(bob, core.request("MESSAGE", bob).with_body("application/vnd.3gpp.sms", sms)).body, sms);
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Originating, OurEntryIsPutBackIfTheFarEndLostIt_MO12) {
  const Packet invite = up(alice, alice.request("INVITE"));
  const Packet ok = down(alice, Core::response(invite, 200).with("Record-Route", scscf_route));
  EXPECT_EQ(ok.values("Record-Route"), (Texts{scscf_route, own_access_route}));
}

}  // namespace
}  // namespace pcscf::test
