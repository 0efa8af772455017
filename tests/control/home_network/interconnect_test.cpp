// Hidden topologies, borders, privileged senders, and draining (TS 24.229 5.2.1, 5.2.2.7, 5.2.6 and 5.10.4).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using Interconnect = Network;

TEST_F(Interconnect, TokenizedEntriesPassByteForByte) {
  const std::string border = "<sip:198.51.100.2;lr>";
  const std::string hidden =
      border + ", <sip:Zm9v%2BQmFy-_.!~*'(x)==@Home.Example;LR;tokenized-by=home.example> ; x=\"a, b\"";
  const std::string hidden_via = "SIP/2.0/UDP  aGlkZGVu.home.example ;branch=z9hG4bK%41;tokenized-by=home.example";
  core.service_route = hidden;
  core.address = endpoint("198.51.100.2", 5060);
  attach(alice);
  EXPECT_EQ(alice.service_route, hidden);

  const Packet invite = up(alice, alice.request("INVITE"));
  EXPECT_EQ(invite.get("Route"), hidden);
  const Texts entries = invite.values("Route");
  const std::string recorded = entries[1] + ", " + border + ", ";
  const Packet ok =
      down(alice, Core::response(invite, 200).with("Record-Route", recorded + invite.get("Record-Route")));
  EXPECT_EQ(ok.get("Record-Route"), recorded + own_access_route);
  Leg outgoing = Leg::of_caller(ok);
  EXPECT_EQ(up(alice, alice.request("ACK", outgoing)).get("Route"), hidden);

  const Sip incoming = core.request("INVITE", alice).with("Record-Route", hidden).plus("Via", hidden_via);
  const Packet arrived = down(alice, incoming);
  EXPECT_NE(arrived.bytes.find("Via: " + hidden_via + "\r\n"), std::string::npos);
  const Packet answer = up(alice, alice.response(arrived, 200));
  EXPECT_EQ(answer.get("Via"), incoming.get("Via"));
  EXPECT_EQ(answer.popped("Record-Route").get("Record-Route"), hidden);
  node.release(alice.address, {control::ReleaseCause::signalling_lost});
  EXPECT_EQ(core.take().get("Route"), hidden);
  EXPECT_EQ(node.refusals(), "");
}

TEST_F(Interconnect, AnIbcfIsPutAheadOfTheHomeNetwork_MO09) {
  node.settings.core.ibcf = {{endpoint("198.51.100.7", 5070)}};
  const Packet sent = send_answer(alice, get_challenged(alice));
  EXPECT_EQ(sent.get("Route"), "<sip:198.51.100.7:5070;lr>");
  finish(alice, sent, core.accept(sent, alice));
  const Packet invite = up(alice, alice.request("INVITE"));
  EXPECT_EQ(invite.get("Route"), "<sip:198.51.100.7:5070;lr>, " + core.service_route);
  EXPECT_EQ(invite.flow.remote, endpoint("198.51.100.7", 5070));
}

TEST_F(Interconnect, AnAtcfGetsTheRequestsOfThoseWhoseRegistrationReportedIt_MO09) {
  node.settings.core.atcf = {{endpoint("198.51.100.6", 5060), {}, {}, "atcf"}};
  const Packet sent = send_answer(alice, get_challenged(alice));
  EXPECT_EQ(sent.get("Route"), "<sip:atcf@198.51.100.6:5060;lr>");
  finish(alice, sent, core.accept(sent, alice).plus("Feature-Caps", R"(*;+g.3gpp.atcf="<tel:+15555550000>")"));
  attach(bob);
  EXPECT_EQ(up(alice, alice.request("INVITE")).get("Route"), sent.get("Route") + ", " + core.service_route);
  EXPECT_EQ(up(bob, bob.request("INVITE")).get("Route"), core.service_route);
}

TEST_F(Interconnect, OnlyAPrivilegedSenderAssertsIdentitiesAndItsOwnNetwork_MO01_07_MT07) {
  node.settings.security.privileged_senders = {alice.private_identity()};
  node.settings.security.private_networks = {"firm.example"};
  attach(alice);
  attach(bob);
  const auto claiming = [&](Phone& phone, const std::string& network) {
    return up(phone, phone.request("MESSAGE")
                         .plus("P-Asserted-Identity", "<sip:desk@firm.example>")
                         .plus("P-Preferred-Identity", "<tel:" + phone.tel + ">")
                         .plus("P-Served-User", "<sip:boss@home.example>")
                         .plus("Feature-Caps", "*;+g.x")
                         .plus("P-Private-Network-Indication", network));
  };
  const Packet privileged = claiming(alice, "firm.example");
  EXPECT_EQ(privileged.get("P-Asserted-Identity"), "<sip:desk@firm.example>");
  EXPECT_EQ(privileged.get("P-Served-User"), "<tel:+15555550101>");
  EXPECT_TRUE(privileged.has("Feature-Caps") && privileged.has("P-Private-Network-Indication"));
  EXPECT_FALSE(privileged.has("P-Preferred-Identity"));
  EXPECT_FALSE(claiming(alice, "other.example").has("P-Private-Network-Indication"));
  const Packet ordinary = claiming(bob, "firm.example");
  EXPECT_EQ(ordinary.get("P-Asserted-Identity"), "<tel:+15555550102>");
  EXPECT_FALSE(ordinary.has("P-Served-User") || ordinary.has("Feature-Caps") ||
               ordinary.has("P-Private-Network-Indication"));

  const Packet invite = down(alice, core.request("INVITE", alice));
  EXPECT_EQ(up(alice, alice.response(invite, 200).plus("P-Asserted-Identity", "<sip:desk@firm.example>"))
                .get("P-Asserted-Identity"),
            "<sip:desk@firm.example>");
}

TEST_F(Interconnect, ADigestUserIsPrivilegedOnlyInItsRealm_MO07) {
  node.settings.security = {.schemes = {control::Scheme::digest}, .privileged_senders = {"pbx@home.example"}};
  alice.do_without_ipsec();
  const auto is_privileged = [&](const std::string& user, const std::string& realm) {
    associate(alice, alice.proving_register().with(
                         "Authorization", "Digest username=\"" + user + "\", realm=\"" + realm + R"(", response="1")"));
    return up(alice, alice.request("MESSAGE")).has("P-Served-User");
  };
  EXPECT_TRUE(is_privileged("pbx", "home.example"));
  EXPECT_FALSE(is_privileged("pbx", "other.example"));
  EXPECT_TRUE(is_privileged("pbx@home.example", "home.example"));
  EXPECT_FALSE(is_privileged("pb", "home.example"));
  EXPECT_FALSE(is_privileged("pbx@home.example", "other.example"));
}

TEST_F(Interconnect, TheAccessCanBeDescribedInEveryRequest) {
  node.settings.security.provide_access_info = true;
  node.settings.security.cellular_networks = {*Prefix::parse("192.0.2.0/24")};
  alice.access = radio_access;
  attach(alice);
  Call call = call_from(alice);
  for (const Sip& request : {alice.refresh(), alice.request("MESSAGE"), alice.request("BYE", call.ue)}) {
    EXPECT_EQ(up(alice, request).values("P-Access-Network-Info"),
              (Texts{radio_access, "3GPP-E-UTRAN;network-provided"}));
  }
}

TEST_F(Interconnect, TheConfiguredIoiIsOursInBothDirections_MO10_MT08) {
  node.settings.ioi = "Type 1 visited";
  node.restart();
  attach(alice);
  for (const Sip& request : {alice.refresh(), alice.request("MESSAGE")})
    EXPECT_EQ(param(up(alice, request).get("P-Charging-Vector"), "orig-ioi"), R"("Type 1 visited")");
  EXPECT_EQ(up(alice, reply(down(alice, core.request("MESSAGE", alice)), 200)).get("P-Charging-Vector"),
            R"(icid-value=far-icid;orig-ioi=home.example;term-ioi="Type 1 visited")");
}

TEST_F(Interconnect, DrainingTurnsRegistrationsAwayButNotCallsOrThoseWhoLeave_REG27) {
  attach(alice);
  node.drain(true);
  EXPECT_EQ(outcome_in_clear(bob, bob.first_register()), "ue:305 REGISTER / register_drained");
  EXPECT_EQ(outcome_of(alice, alice.refresh()), "ue:305 REGISTER / register_drained");
  call_from(alice);
  call_to(alice);
  EXPECT_EQ(reregister(alice, 0).status(), 200);
  node.drain(false);
  attach(bob);
}

TEST_F(Interconnect, RestorationTurnsThe430Into404_MT10) {
  attach(alice);
  const std::string info = R"(IMSI="001010000000001")";
  EXPECT_FALSE(down(alice, core.request("MESSAGE", alice).plus("Restoration-Info", info)).has("Restoration-Info"));
  node.restart();
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "core:430 MESSAGE / flow_gone");
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice).plus("Restoration-Info", info)),
            "core:404 MESSAGE / flow_gone");
  node.settings.core.pcscf_restoration = true;
  EXPECT_EQ(outcome_from_core(core.request("INVITE", alice)), "core:404 INVITE / flow_gone");
}

}  // namespace
}  // namespace pcscf::test
