// Requests for a UE (TS 24.229 5.2.6.4).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using Terminating = Registered;

TEST_F(Terminating, AnInviteAndItsResponseChangeInExactlyTheseWays_MT01_03_04_06_07_08) {
  const Sip invite = core.request("INVITE", alice).with_body("application/sdp", "v=0\r\n");
  const Packet arrived = down(alice, invite);
  EXPECT_EQ(arrived.flow.local.port, alice.sa.local.client);
  EXPECT_EQ(arrived.start, invite.start);
  EXPECT_EQ(arrived.body, invite.body);
  EXPECT_TRUE(arrived.top("Via").starts_with("SIP/2.0/UDP 192.0.2.1:6100;branch=z9hG4bK"));
  EXPECT_EQ(arrived.popped("Via").get("Via"), invite.get("Via"));
  EXPECT_EQ(arrived.values("Record-Route"), (Texts{own_access_route, scscf_route, far_route}));
  EXPECT_EQ(arrived.lines_except({"Via", "Record-Route"}),
            invite.with("Max-Forwards", "69")
                .lines_except({"Via", "Record-Route", "Route", "P-Charging-Vector", "P-Charging-Function-Addresses"}));

  const Sip ringing = alice.response(arrived, 180);
  const Packet sent = up(alice, ringing.plus("P-Preferred-Identity", "<tel:+15555550101>"));
  EXPECT_EQ(sent.flow.remote, core.address);
  EXPECT_EQ(sent.get("Via"), invite.get("Via"));
  EXPECT_EQ(sent.values("Record-Route"), (Texts{replaced(alice.path, ";term", ""), scscf_route, far_route}));
  EXPECT_EQ(sent.lines_except({"Via", "Record-Route"}),
            ringing.plus("P-Charging-Vector", "icid-value=far-icid;orig-ioi=home.example;term-ioi=visited.example")
                .plus("P-Asserted-Identity", "\"alice\" <sip:alice@home.example>")
                .lines_except({"Via", "Record-Route"}));
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Terminating, ThePreconditionFlow_MT04_08) {
  const Packet invite = down(alice, core.request("INVITE", alice));
  Leg far = Leg::of_caller(up(alice, alice.response(invite, 183)));
  Leg own = Leg::of_callee(invite);
  for (const std::string method : {"PRACK", "UPDATE"}) {
    const Packet arrived = down(alice, core.request(method, far));
    EXPECT_EQ(arrived.start, method + " sip:alice@192.0.2.10:7000 SIP/2.0");
    EXPECT_FALSE(arrived.has("Route"));
    EXPECT_TRUE(arrived.top("Via").starts_with("SIP/2.0/UDP 192.0.2.1:6100;"));
    const Packet ok = up(alice, alice.response(arrived, 200));
    EXPECT_EQ(ok.label(), "200 " + method);
    EXPECT_EQ(param(ok.get("P-Charging-Vector"), "icid-value"), "far-icid");
    EXPECT_EQ(ok.get("Record-Route").find("192.0.2.1"), std::string::npos);
  }
  down(alice, reply(up(alice, alice.request("UPDATE", own)), 200));
  up(alice, alice.response(invite, 180));
  up(alice, alice.response(invite, 200));
  EXPECT_EQ(down(alice, core.request("ACK", far)).label(), "ACK");

  node.wait(1min);
  const Packet bye = up(alice, alice.request("BYE", own));
  EXPECT_EQ(bye.uri(), far_contact);
  EXPECT_EQ(bye.values("Route"), (Texts{scscf_route, far_route}));
  EXPECT_EQ(param(bye.get("P-Charging-Vector"), "icid-value"), "far-icid");
  down(alice, reply(bye, 200));
  EXPECT_EQ(node[Counter::sessions], 0U);
  EXPECT_EQ(node[Counter::calls_terminated], 1U);
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(Terminating, TheCalledIdentityIsAssertedInAnswersAndStandaloneResponses_MT07) {
  const auto asserted_in = [&](const char* method, int status) {
    const Packet arrived = down(alice, core.request(method, alice).with("P-Called-Party-ID", "<tel:+15555550101>"));
    const Packet sent =
        up(alice, alice.response(arrived, status).plus("P-Asserted-Identity", "<sip:bob@home.example>"));
    node.traffic();
    return sent.get("P-Asserted-Identity");
  };
  EXPECT_EQ(asserted_in("INVITE", 200), "<tel:+15555550101>");
  EXPECT_EQ(asserted_in("INVITE", 486), "");
  EXPECT_EQ(asserted_in("MESSAGE", 415), "<tel:+15555550101>");
  EXPECT_EQ(asserted_in("FROBNICATE", 200), "<tel:+15555550101>");

  const Packet arrived = down(alice, core.request("MESSAGE", alice).without("P-Called-Party-ID"));
  EXPECT_EQ(uri_in(up(alice, reply(arrived, 200)).get("P-Asserted-Identity")), alice.address_of_record);
}

TEST_F(Terminating, AChangedViaOrRecordRouteIsRestored_MT05_06) {
  const Sip invite = core.request("INVITE", alice);
  const Packet arrived = down(alice, invite);
  const Sip ringing = alice.response(arrived, 180);
  const Packet proper = up(alice, ringing);
  for (const Sip& changed : {ringing.with("Via", arrived.top("Via") + ", SIP/2.0/UDP 198.51.100.66;branch=z9hG4bKx"),
                             ringing.plus("Via", "SIP/2.0/UDP 198.51.100.66"), ringing.without("Record-Route"),
                             ringing.pushed("Record-Route", "<sip:198.51.100.66;lr>"),
                             ringing.with("Record-Route", join({own_access_route, far_route, scscf_route}))}) {
    const Packet sent = up(alice, changed);
    EXPECT_EQ(sent.get("Via"), invite.get("Via"));
    EXPECT_EQ(sent.get("Record-Route"), proper.get("Record-Route"));
    EXPECT_EQ(outcome(), " / ue_response_corrected");
  }
}

TEST_F(Terminating, PrivacyHidesTheAssertedIdentity_MT12) {
  for (const char* privacy : {"id", "header; ID ;user"}) {
    EXPECT_FALSE(down(alice, core.request("MESSAGE", alice).plus("Privacy", privacy)).has("P-Asserted-Identity"));
  }
  EXPECT_TRUE(down(alice, core.request("MESSAGE", alice).plus("Privacy", "none")).has("P-Asserted-Identity"));
  const Sip ok = reply(up(alice, alice.request("MESSAGE")), 200).plus("P-Asserted-Identity", "<tel:+1>");
  EXPECT_FALSE(down(alice, ok.plus("Privacy", "id")).has("P-Asserted-Identity"));
}

TEST_F(Terminating, TheTokenPicksThePhoneWhateverTheRequestUriSays_Lesson4) {
  node.settings.trusted_networks = {*Prefix::parse("198.51.100.3/32")};
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice).with_uri(bob.contact())).flow.sa_set, alice.sa.id);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice).without("Route")),
            "core:404 MESSAGE / flow_token_missing");
}

TEST_F(Terminating, ATokenWithAnyDigitChangedIsRefused_MT02) {
  node.settings.trusted_networks = {*Prefix::parse("198.51.100.3/32")};
  for (size_t at = alice.path.find(':') + 2; at < alice.path.find('@'); ++at) {
    std::string forged = alice.path;
    forged[at] = forged[at] == '0' ? '1' : '0';
    EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice).with("Route", forged)),
              "core:403 MESSAGE / flow_token_forged");
  }
}

TEST_F(Terminating, ADialogsTokenOpensNothingNewAndNoOtherDialog_MT02) {
  Call call = call_from(alice);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice).with("Route", call.far.route.at(0))),
            "core:403 MESSAGE / flow_token_forged");
  EXPECT_EQ(outcome_from_core(core.request("BYE", call.far).with("Route", bob.path)), "core:481 BYE / unknown_dialog");
}

}  // namespace
}  // namespace pcscf::test
