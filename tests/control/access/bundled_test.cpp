// The schemes in which the access vouches for a UE (TS 24.229 5.2.2.5 and 5.2.2.6, TS 33.203 annexes P, R and T).
#include "tests/control/access/schemes.hpp"

namespace pcscf::test {
namespace {

// Alice is on a cellular access, and Bob on a fixed line.
class Bundled : public Network {
 protected:
  void SetUp() override {
    control::SecuritySettings& security = node.settings.security;
    security.schemes = {Scheme::giba, Scheme::nass};
    security.cellular_networks = {*Prefix::parse("192.0.2.8/29")};
    security.lines = {{*Prefix::parse("192.0.2.16/28"), "IEEE-802.3", "street"},
                      {*Prefix::parse("192.0.2.20/32"), "ADSL2+", "line-20"}};
    alice.do_without_ipsec();
    bob.do_without_ipsec();
  }
  static Sip bare_register(Phone& phone) { return phone.first_register().without("Authorization"); }
};

TEST_F(Bundled, GibaBindsTheAddressOnThe200_REG03_21) {
  const Packet sent = associate(alice, bare_register(alice));
  EXPECT_FALSE(sent.has("Authorization") || sent.has("P-Access-Network-Info"));
  EXPECT_EQ(up(alice, alice.request("MESSAGE")).get("P-Asserted-Identity"), alice_asserted);
  Call call = call_to(alice);
  associate(alice, bare_register(alice));
  EXPECT_EQ(up(alice, alice.request("BYE", call.ue)).label(), "BYE");
}

TEST_F(Bundled, GibaShowsTheCoreTheTrueSourceWhateverViaSays_REG21) {
  for (const std::string via :
       {"192.0.2.11;branch=z9hG4bK1", "192.0.2.10;received=192.0.2.11;branch=z9hG4bK2",
        "192.0.2.11;branch=z9hG4bK3 ; RECEIVED = 192.0.2.11", "phone.example;branch=z9hG4bK4"}) {
    const Texts vias = up(alice, bare_register(alice).with("Via", "SIP/2.0/UDP " + via)).values("Via");
    EXPECT_EQ(param(vias.at(1), "received"), "192.0.2.10");
    EXPECT_EQ(vias.at(1).find("RECEIVED"), std::string::npos);
  }
  EXPECT_EQ(outcome_of(alice, bare_register(alice).plus("Via", "SIP/2.0/UDP 192.0.2.11;branch=z9hG4bK5")),
            "ue:502 REGISTER / register_through_proxy");
}

TEST_F(Bundled, APhoneThatAsksForSecAgreeLearnsToDoWithout_REG03) {
  Phone modern{node, "carol", "192.0.2.12", "+15555550103"};
  modern.send_clear(modern.first_register());
  const Packet refusal = modern.take();
  EXPECT_EQ(refusal.status(), 420);
  EXPECT_EQ(refusal.get("Unsupported"), "sec-agree");
}

TEST_F(Bundled, TheKindOfAccessComesFromTheAddressAlone_REG03) {
  alice.address = ip("192.0.2.99");
  alice.access = radio_access;
  EXPECT_EQ(outcome_of(alice, bare_register(alice)), "ue:403 REGISTER / register_no_scheme");
}

TEST_F(Bundled, NassGivesTheLineAndNoPhoneCanNameAnother_REG22_MO01) {
  bob.access = R"(ADSL2+;dsl-location="line-21";Network-Provided)";
  EXPECT_EQ(associate(bob, bare_register(bob)).get("P-Access-Network-Info"),
            R"(ADSL2+;dsl-location="line-20";network-provided)");
  call_from(bob);
  bob.address = ip("192.0.2.21");
  EXPECT_EQ(up(bob, bare_register(bob)).get("P-Access-Network-Info"),
            R"(IEEE-802.3;eth-location="street";network-provided)");
}

TEST_F(Bundled, AnUnknownLineGoesOnWithDigestAlone_REG22) {
  node.settings.security.schemes.push_back(Scheme::digest);
  bob.address = ip("192.0.2.99");
  const Packet sent = up(bob, bare_register(bob));
  EXPECT_EQ(sent.get("P-Access-Network-Info"), "IEEE-802.3;network-provided");
  EXPECT_EQ(outcome_from_core(core.accept(sent, bob)), "ue:403 REGISTER / register_unauthenticated");
}

}  // namespace
}  // namespace pcscf::test
