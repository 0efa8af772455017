// The signalling path, restoration, and emergency registration by the server's word.
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

class SignallingPath : public Authorized {
 protected:
  void SetUp() override {
    Authorized::SetUp();
    settings.signalling_path = true;
    reregister(alice, 3600);
  }
};

TEST_F(SignallingPath, ItsSessionFollowsTheRegistrationWhichNeverWaits_RX13) {
  const policy::Request open = grant();
  EXPECT_EQ(open.purpose, policy::Purpose::signalling);
  EXPECT_EQ(open.public_identity, alice.address_of_record);
  EXPECT_EQ(open.components, (Components{{.number = 0,
                                          .type = policy::MediaType::control,
                                          .flows = {{.number = 0, .usage = policy::FlowUsage::signalling}}}}));
  reregister(alice, 3600);
  EXPECT_EQ(decide(Outcome::unknown_session).action, Action::update);
  EXPECT_EQ(grant().action, Action::open);
  reregister(alice, 0);
  expect_closed();
}

TEST_F(SignallingPath, ItIsTriedAFewTimesAndThenAtTheNextRegistration) {
  for (int tries = 0; tries < 4; ++tries) {
    decide(Outcome::unreachable);
    node.wait(20s);
  }
  EXPECT_EQ(node[Counter::policy_sessions], 0U);
  reregister(alice, 60);
  grant();
  node.wait(70s);
  expect_closed();
}

TEST_F(SignallingPath, ItsLossEndsCallsAndFailsNewRequestsUntilItIsBack_MT09_REL01) {
  const policy::SessionId path = grant().id;
  down(alice, Core::response(up(alice, alice.request("INVITE")), 180));
  id = path;
  tell(Event::bearer_lost, {0}, "S1AP-RNL;cause=21");
  EXPECT_EQ(core.take().get("Reason"), "S1AP-RNL;cause=21");
  node.refusals();
  const std::vector<std::function<void()>> recoveries{[&] { tell(Event::bearer_recovered); },
                                                      [&] { up(alice, alice.request("MESSAGE")); },
                                                      [&] { reregister(alice, 3600); }};
  for (const auto& recover : recoveries) {
    EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "core:500 MESSAGE / policy_ue_unreachable");
    recover();
    EXPECT_EQ(outcome_from_core(core.request("MESSAGE", alice)), "ue:MESSAGE / ");
    tell(Event::bearer_released);
    outcome();
  }
}

TEST_F(SignallingPath, AnAbortedOneIsClosedAndOpenedAnewAtTheNextRegistration) {
  id = grant().id;
  tell(Event::aborted);
  expect_closed();
  reregister(alice, 3600);
  EXPECT_NE(grant().id, id);
}

using PolicyRestoration = Authorized;

TEST_F(PolicyRestoration, ARequestForALostPhoneAsksOnceForItsReturn_MT10_RX21) {
  node.wear(alice.sa.id, SaWear::exhausted);
  node.refusals();
  const auto request = [&](const std::string& imsi) {
    return core.request("MESSAGE", alice).plus("Restoration-Info", "IMSI=\"" + imsi + "\"");
  };
  core.send(request("001010123456789"));
  EXPECT_TRUE(nothing_asked()) << "the sender is not trusted";
  node.settings.trusted_networks = {*Prefix::parse("198.51.100.0/24")};
  for (const std::string imsi : {"001010123456789", "001010123456789", "1;x"}) core.send(request(imsi));
  EXPECT_EQ(outcome(), "core:404 MESSAGE, core:404 MESSAGE, core:404 MESSAGE, core:404 MESSAGE / flow_gone*4");
  const policy::Request question = grant();
  EXPECT_EQ(question.purpose, policy::Purpose::restoration);
  EXPECT_EQ(question.imsi, "001010123456789");
  settings = {.has_n5 = true};
  EXPECT_EQ(outcome_from_core(request("001010123456780")),
            "core:404 MESSAGE / flow_gone, policy_restoration_impossible");
}

class EmergencyIdentity : public Authorized {
 protected:
  void SetUp() override {
    Authorized::SetUp();
    node.settings.core.home_domains = {"elsewhere.example"};
    node.settings.security.schemes.push_back(control::Scheme::giba);
    node.settings.security.cellular_networks = {*Prefix::parse("192.0.2.30/32")};
    node.settings.emergency.next_hops = {{endpoint("198.51.100.3", 6060)}};
    roamer.do_without_ipsec();
  }
  Sip sos_register(const std::string& user = "001010123456789@ims.mnc001.mcc001.3gppnetwork.org") {
    return roamer.first_register()
        .without("Authorization")
        .with("To", "<sip:" + user + ">")
        .with("Contact", "<sip:192.0.2.30:5060;sos>;+sip.instance=\"<urn:gsma:imei:90420156-025763-0>\"");
  }
  Packet result_of(const Sip& request, Outcome verdict, const policy::AccessNews& news) {
    roamer.send_clear(request);
    roamer.send_clear(request);
    EXPECT_EQ(decide(verdict, {.news = news}).purpose, policy::Purpose::identities);
    if (verdict == Outcome::granted) expect_closed();
    return roamer.take();
  }

  Phone roamer{node, "roamer", "192.0.2.30", "+15555550103"};
  const policy::AccessNews known{.imsi = "001010123456789", .imei = "9042015602576301", .msisdn = "15555550103"};
};

TEST_F(EmergencyIdentity, ARoamerIsRegisteredAsWhoTheServerSaysAndCanOnlyCallForHelp_EMG12) {
  const Packet ok = result_of(sos_register(), Outcome::granted, known);
  EXPECT_EQ(ok.label(), "200 REGISTER");
  const Texts identities{"<sip:+15555550103@ims.mnc001.mcc001.3gppnetwork.org;user=phone>", "<tel:+15555550103>"};
  EXPECT_EQ(ok.values("P-Associated-URI"), identities);
  EXPECT_EQ(up(roamer, roamer.request("INVITE", "urn:service:sos")).values("P-Asserted-Identity"), identities);
  EXPECT_EQ(outcome_of(roamer, roamer.request("INVITE")), "ue:403 INVITE / emergency_registration_misused");
}

TEST_F(EmergencyIdentity, WithoutANumberItHasItsTemporaryIdentityUntilItLeaves_EMG12) {
  EXPECT_EQ(result_of(sos_register(), Outcome::granted, {.imsi = known.imsi}).get("P-Associated-URI"),
            "<sip:001010123456789@ims.mnc001.mcc001.3gppnetwork.org>");
  EXPECT_EQ(node[Counter::registrations], 3U);
  EXPECT_EQ(result_of(sos_register().with("Expires", "0"), Outcome::granted, known).label(), "200 REGISTER");
  EXPECT_EQ(node[Counter::registrations], 2U);
}

TEST_F(EmergencyIdentity, NobodyGetsInAsAnotherOrWithoutTheServersWord_EMG12) {
  for (const Sip& request : {sos_register("001010000000001@ims.mnc001.mcc001.3gppnetwork.org"),
                             sos_register("001010123456789@bank.example")})
    EXPECT_EQ(result_of(request, Outcome::granted, known).status(), 403);
  EXPECT_EQ(result_of(sos_register(), Outcome::granted, {.imsi = known.imsi, .imei = "111111111111111"}).status(), 403);
  EXPECT_EQ(result_of(sos_register(), Outcome::granted, {}).status(), 403);
  EXPECT_EQ(result_of(sos_register(), Outcome::unreachable, {}).status(), 403);
  node.settings.security.cellular_networks = {};
  roamer.send_clear(sos_register());
  EXPECT_EQ(roamer.take().status(), 403);
  EXPECT_TRUE(nothing_asked());
  EXPECT_EQ(node[Counter::registrations], 2U);
}

}  // namespace
}  // namespace pcscf::test
