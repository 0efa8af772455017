// TS 24.229 5.2.10.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

const std::string sos = "urn:service:sos";
const std::string first_ecscf = "<sip:ecscf@198.51.100.11:5060;lr>";
const std::string second_ecscf = "<sip:198.51.100.12:5060;lr>";

class Emergency : public Network {
 protected:
  void SetUp() override {
    settings.next_hops = {{endpoint("198.51.100.11", 5060), {}, {}, "ecscf"}, {endpoint("198.51.100.12", 5060)}};
    settings.resource_priority = "esnet.1";
  }
  static Sip for_emergency(const Phone& phone, const Sip& request) {
    return request.with("Contact", "<" + phone.contact() + ";sos>");
  }
  void attach_for_emergency(Phone& phone) {
    phone.send_clear(for_emergency(phone, phone.first_register()));
    const Packet sent = core.take();
    EXPECT_EQ(sent.get("Resource-Priority"), "esnet.1") << "EMG-08";
    authenticate(phone, for_emergency(phone, phone.answer(down(phone, Core::challenge(sent)))));
  }
  void allow_unregistered() {
    settings.allow_unregistered = true;
    bob.do_without_ipsec();
  }
  Call call_for_help(Phone& phone) {
    const Packet invite = up(phone, phone.request("INVITE", sos));
    return {Leg::of_caller(down(phone, Core::response(invite, 200))), Leg::of_callee(invite)};
  }
  /// Fails a request, and returns the one that follows it.
  Packet after_failure(const Packet& request, int status) {
    core.send(reply(request, status));
    Packet next = core.take();
    EXPECT_EQ(core.take().label(), "ACK");
    return next;
  }
  Packet after_silence() {
    node.wait(4s);
    return node.take_all(Side::core).back();
  }

  control::EmergencySettings& settings = node.settings.emergency;
};

TEST_F(Emergency, NumbersAndUrnsAreRecognisedAndBecomeKnownUrns_EMG01_02) {
  settings.numbers.push_back({"110", sos + ".police"});
  attach(alice);
  const std::pair<const char*, std::string> targets[] = {
      {"tel:112", sos},
      {"tel:9-1-1;phone-context=home.example", sos},
      {"sip:112@home.example", sos},
      {"sip:110;phone-context=home.example@home.example;user=phone", sos + ".police"},
      {"urn:service:sos.fire", sos + ".fire"},
      {"urn:service:sos.fire.wild", sos + ".fire"},
      {"urn:service:sos.unheard-of", sos},
      {"urn:service:sos.ecall.manual", sos + ".ecall.manual"}};
  for (const auto& [target, urn] : targets) {
    const Packet sent = up(alice, alice.request("INVITE", target));
    EXPECT_EQ(sent.uri(), urn);
    EXPECT_EQ(sent.get("Route"), first_ecscf) << target;
  }
  for (const char* target :
       {"tel:1120", "tel:+1555112", "urn:service:sosa", "urn:service:counseling", "sip:112.example"}) {
    const Packet sent = up(alice, alice.request("INVITE", target).plus("Resource-Priority", "esnet.1"));
    EXPECT_EQ(sent.get("Route"), core.service_route) << target;
    EXPECT_FALSE(sent.has("Resource-Priority"));
  }
}

TEST_F(Emergency, ARegisteredCallerGoesToTheEcscfWhateverItsRouteAndMedia_EMG05_06_08) {
  node.settings.media.types = {"audio"};
  attach(alice);
  const std::string text = sdp_with({"m=text 4000 RTP/AVP 98"});
  const Packet invite =
      up(alice,
         alice.request("INVITE", sos).with("Route", alice.path + ", " + far_route).with_body("application/sdp", text));
  EXPECT_EQ(invite.flow.remote, endpoint("198.51.100.11", 5060));
  EXPECT_EQ(invite.get("Route"), first_ecscf);
  EXPECT_EQ(invite.get("P-Asserted-Identity"), R"("alice" <sip:alice@home.example>, <tel:+15555550101>)");
  Leg leg = Leg::of_caller(down(alice, Core::response(invite, 200)));
  for (const Packet& sent : {invite, up(alice, alice.request("UPDATE", leg).with_body("application/sdp", text))}) {
    EXPECT_EQ(sent.get("Resource-Priority"), "esnet.1");
    EXPECT_EQ(sent.get("P-Charging-Vector").find("ioi"), std::string::npos);
  }
  Leg far = Leg::of_callee(invite);
  EXPECT_EQ(up(alice, reply(down(alice, core.request("BYE", far)), 200)).get("P-Charging-Vector").find("ioi"),
            std::string::npos);
  EXPECT_EQ(up(alice, alice.request("MESSAGE", sos).plus("P-Preferred-Identity", "<tel:+15555550101>"))
                .get("P-Asserted-Identity"),
            R"(<tel:+15555550101>, "alice" <sip:alice@home.example>)");
}

TEST_F(Emergency, AnEmergencyRegistrationStandsBesideTheNormalOneAndServesNothingElse_EMG03) {
  attach(alice);
  node.settings.reg_event.subscribe = true;
  node.drain(true);
  Phone urgent = alice;
  urgent.offer = {Port{8001}, Port{8000}, Spi{2001}, Spi{2002}};
  attach_for_emergency(urgent);
  EXPECT_EQ(outcome_of(urgent, urgent.request("MESSAGE")), "ue:403 MESSAGE / emergency_registration_misused");
  call_for_help(urgent);
  call_to(urgent);
  call_from(alice);
}

TEST_F(Emergency, OnOneAssociationEachRegistrationEndsAlone_EMG03) {
  node.settings.security.schemes = {control::Scheme::digest};
  alice.do_without_ipsec();
  for (const bool listed : {true, false}) {
    associate(alice, for_emergency(alice, alice.proving_register()));
    associate(alice, alice.proving_register());
    const Sip ok = reply(up(alice, alice.refresh().with("Expires", "0")), 200);
    down(alice, listed ? for_emergency(alice, ok) : ok);
    EXPECT_EQ(node[Counter::registrations], 1U);
    EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:403 MESSAGE / emergency_registration_misused");
  }
}

TEST_F(Emergency, AnUnregisteredCallerIsIgnoredUnlessAllowed_EMG04) {
  bob.do_without_ipsec();
  EXPECT_EQ(outcome_of(bob, bob.request("INVITE", sos)), " / unregistered_source");
}

TEST_F(Emergency, AnUnregisteredCallerIsServedInClearWithoutAnIdentity_EMG04) {
  allow_unregistered();
  bob.private_address = ip("10.0.0.2");
  bob.source_port = Port{31000};
  const Sip request = bob.request("INVITE", "tel:112");
  const Packet invite = up(bob, request.with("Via", request.get("Via") + ";keep")
                                    .plus("P-Preferred-Identity", "<tel:+15555550101>")
                                    .plus("P-Asserted-Identity", "<tel:+15555550101>"));
  EXPECT_EQ(invite.get("Route"), first_ecscf);
  EXPECT_EQ(invite.get("P-Preferred-Identity"), "<tel:+15555550101>");
  EXPECT_FALSE(invite.has("P-Asserted-Identity"));
  EXPECT_EQ(invite.get("P-Charging-Vector").find("ioi"), std::string::npos);
  const Packet ok = down(bob, Core::response(invite, 200));
  EXPECT_EQ(ok.flow, bob.clear_flow());
  EXPECT_EQ(ok.values("Record-Route").back(), "<sip:192.0.2.1:5060;lr>");
  EXPECT_EQ(param(ok.get("Via"), "keep"), "25");

  node.wait(2h);
  Leg far = Leg::of_callee(invite);
  EXPECT_EQ(up(bob, reply(down(bob, core.request("BYE", far)), 200)).label(), "200 BYE");
  node.wait(31s);
  EXPECT_EQ(node[Counter::ues], 0U);
}

TEST_F(Emergency, AnUnregisteredCallerCanDoNothingElse_EMG04_MO03) {
  attach(alice);
  Call hers = call_from(alice);
  allow_unregistered();
  bob.address = alice.address;
  bob.do_without_ipsec();
  Call his = call_for_help(bob);
  EXPECT_EQ(outcome_of(bob, bob.request("INVITE")), " / unregistered_source");
  EXPECT_EQ(outcome_of(bob, bob.request("BYE", hers.ue)), "ue:403 BYE / foreign_dialog");
  const Packet info = up(bob, bob.request("INFO", his.ue)
                                  .with_uri("sip:premium@far.example")
                                  .plus("P-Asserted-Identity", "<tel:+15555550101>"));
  EXPECT_EQ(info.uri(), far_contact);
  EXPECT_FALSE(info.has("P-Asserted-Identity"));
  EXPECT_EQ(outcome_of(bob, reply(down(alice, core.request("MESSAGE", alice)), 200)).substr(0, 3), " / ");
}

TEST_F(Emergency, ALateUnregisteredMessageStillGetsItsAnswer) {
  allow_unregistered();
  down(bob, reply(up(bob, bob.request("MESSAGE", sos)), 200));
  node.wait(127s);
  const Packet second = up(bob, bob.request("MESSAGE", sos));
  node.wait(2s);
  EXPECT_EQ(down(bob, reply(second, 200)).status(), 200);
}

TEST_F(Emergency, UnregisteredCallersAreBoundedAndMayRegisterInTheirCall) {
  allow_unregistered();
  settings.max_unregistered = 1;
  node.settings.security.schemes = {control::Scheme::digest};
  alice.do_without_ipsec();
  Call call = call_for_help(bob);
  EXPECT_EQ(outcome_of(alice, alice.request("INVITE", sos)), "ue:503 INVITE / limit_unregistered_emergency");
  EXPECT_EQ(outcome_from_core(core.accept(up(bob, bob.first_register()), bob)),
            "ue:403 REGISTER / register_unauthenticated");
  associate(bob, bob.proving_register());
  EXPECT_EQ(up(bob, bob.request("BYE", call.ue)).label(), "BYE");
  call_for_help(alice);
}

TEST_F(Emergency, OneAddressCannotTakeEveryPlaceForUnregisteredCallers) {
  allow_unregistered();
  for (uint16_t port = 20'000; port < 20'064; ++port) {
    bob.source_port = Port{port};
    up(bob, bob.request("INVITE", sos));
  }
  bob.source_port = Port{30'000};
  EXPECT_EQ(outcome_of(bob, bob.request("INVITE", sos)), "ue:503 INVITE / limit_unregistered_emergency");
  alice.do_without_ipsec();
  call_for_help(alice);
}

TEST_F(Emergency, AnEcscfThatFailsIsFollowedByTheNext_EMG07) {
  attach(alice);
  for (const int status : {480, 302, 503, 0}) {
    const Packet first = up(alice, alice.request("INVITE", sos));
    const Packet second = status != 0 ? after_failure(first, status) : after_silence();
    EXPECT_EQ(second.get("Route"), second_ecscf) << status;
    EXPECT_EQ(second.flow.remote, endpoint("198.51.100.12", 5060));
    Leg leg = Leg::of_caller(down(alice, Core::response(second, 200)));
    EXPECT_EQ(up(alice, alice.request("ACK", leg)).label(), "ACK");
  }
}

TEST_F(Emergency, AnEcscfWhoseNameIsNotKnownYetDelaysNobody_EMG07) {
  settings.next_hops[0] = {{}, {}, "ecscf.example"};
  attach(alice);
  const Packet first = up(alice, alice.request("INVITE", sos));
  EXPECT_EQ(first.get("Route"), second_ecscf);
  EXPECT_EQ(outcome_from_core(reply(first, 480)), "core:ACK / ");
  node.resolve("ecscf.example", dns_answer({"198.51.100.13"}));
  EXPECT_EQ(core.take().get("Route"), "<sip:ecscf.example;lr>");
}

TEST_F(Emergency, ByPolicyItGoesThroughTheScscfAndRoundItIfThatFails_EMG05_07) {
  settings.through_scscf = true;
  settings.next_hops = {{core.address, {}, {}, "ecscf"}};
  attach(alice);
  const Packet first = up(alice, alice.request("INVITE", sos));
  EXPECT_EQ(first.get("Route"), core.service_route + ", <sip:ecscf@198.51.100.3:6060;lr>");
  EXPECT_EQ(after_failure(first, 480).get("Route"), "<sip:ecscf@198.51.100.3:6060;lr>");
}

TEST_F(Emergency, AnScscfThatCannotBeFoundOrIsSilentCostsOneFailoverTime_EMG07) {
  settings.through_scscf = true;
  core.service_route = "<sip:scscf.home.example;lr>";
  attach(alice);
  alice.send(alice.request("INVITE", sos));
  const Packet unresolved = after_silence();
  EXPECT_EQ(unresolved.get("Route"), first_ecscf);
  core.send(reply(unresolved, 100));
  alice.send(alice.request("INVITE", sos));
  node.resolve("scscf.home.example", dns_answer({"198.51.100.8", "198.51.100.9"}));
  EXPECT_EQ(after_silence().get("Route"), first_ecscf);
}

TEST_F(Emergency, WithoutAnEcscfTheCallerIsSentElsewhere_EMG09_10) {
  settings = {.redirect_reason = "Use the circuit domain"};
  attach(alice);
  alice.send(alice.request("INVITE", "tel:112"));
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 380);
  EXPECT_EQ(refusal.get("P-Asserted-Identity"), alice.path);
  EXPECT_EQ(refusal.get("Contact"), "<urn:service:sos>");
  EXPECT_EQ(refusal.get("Content-Type"), "application/3gpp-ims+xml");
  EXPECT_TRUE(refusal.body.ends_with(R"(<ims-3gpp version="1"><alternative-service><type>emergency</type>)"
                                     "<reason>Use the circuit domain</reason></alternative-service></ims-3gpp>\r\n"));
  settings.urn_in_redirect = false;
  alice.send(alice.request("INVITE", "tel:112"));
  EXPECT_FALSE(alice.take().has("Contact"));
}

TEST_F(Emergency, CircuitMediaAForeignCellOrThePolicyAlsoGive380_EMG09_10) {
  settings.local_plmns = {"00101"};
  alice.access = radio_access;
  attach(alice);
  call_for_help(alice);
  EXPECT_EQ(
      outcome_of(alice, alice.request("INVITE", sos).with_body("application/sdp", sdp_with({"m=audio 9 PSTN -"}))),
      "ue:380 INVITE / emergency_not_served");
  EXPECT_EQ(outcome_of(
                alice,
                alice.request("INVITE", sos).with("P-Access-Network-Info", replaced(radio_access, "=00101", "=99999"))),
            "ue:380 INVITE / emergency_not_served");
  settings.require_emergency_registration = true;
  alice.send(alice.request("INVITE", sos));
  EXPECT_NE(alice.take().body.find("<action>emergency-registration</action>"), std::string::npos);
  attach_for_emergency(bob);
  call_for_help(bob);
}

TEST_F(Emergency, AFailureBecomes380OnANormalRegistrationIfNoEcscfIsLeftOrANumberWasDialled_EMG09) {
  attach(alice);
  attach_for_emergency(bob);
  settings.next_hops.pop_back();
  const auto result = [&](Phone& phone, const std::string& target, int status) {
    const int given = down(phone, reply(up(phone, phone.request("INVITE", target)), status)).status();
    EXPECT_EQ(node.traffic(), "core:ACK");
    EXPECT_EQ(node[Counter::sessions], 0U);
    return given;
  };
  EXPECT_EQ(result(alice, sos, 480), 380);
  EXPECT_EQ(result(alice, sos, 486), 486);
  EXPECT_EQ(result(alice, "tel:112", 486), 380);
  EXPECT_EQ(result(bob, "tel:112", 480), 480);
}

TEST_F(Emergency, ADialledCallThatGetsNoBearerIsCancelledAndSentElsewhere_EMG09) {
  attach(alice);
  down(alice, Core::response(up(alice, alice.request("INVITE", "tel:112")), 183));
  node.release(alice.address, {control::ReleaseCause::media_lost});
  node.wait(5s);
  EXPECT_EQ(node.traffic(), "ue:380 INVITE, core:CANCEL");
}

TEST_F(Emergency, TheLastTransactionsAreKeptForIt_EMG01) {
  node.settings.limits.transactions = 256;
  node.restart();
  attach(alice);
  node.wait(200s);
  for (int i = 0; i < 252; ++i) up(alice, alice.request("MESSAGE"));
  for (int i = 0; i < 8; ++i)
    EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:503 MESSAGE / limit_transactions");
  Call call = call_for_help(alice);
  EXPECT_EQ(up(alice, alice.request("BYE", call.ue)).label(), "BYE");
}

TEST_F(Emergency, TheLastDialogsAreKeptForIt_EMG01) {
  node.settings.limits.dialogs = 64;
  node.restart();
  attach(alice);
  for (int i = 0; i < 63; ++i) call_from(alice);
  EXPECT_EQ(outcome_of(alice, alice.request("INVITE")), "ue:503 INVITE / limit_sessions");
  call_for_help(alice);
  EXPECT_EQ(node[Counter::dialogs], 64U);
}

TEST_F(Emergency, ACallerThatCancelsIsNotSentOn) {
  attach(alice);
  const Sip invite = alice.request("INVITE", "tel:112");
  const Packet sent = up(alice, invite);
  core.send(reply(sent, 100));
  EXPECT_EQ(outcome_of(alice, cancel_of(invite)), "ue:200 CANCEL, core:CANCEL / ");
  EXPECT_EQ(outcome_from_core(reply(sent, 487)), "ue:487 INVITE, core:ACK / ");
}

TEST_F(Emergency, TheCallOutlastsItsRegistrationTheLongestCallAndTheSessionLimit) {
  node.settings.timers.longest_call = 10min;
  node.settings.limits.sessions_per_ue = 0;
  attach(alice, 60);
  Call call = call_for_help(alice);
  node.wait(1h);
  EXPECT_EQ(down(alice, reply(up(alice, alice.request("BYE", call.ue)), 200)).label(), "200 BYE");
  node.wait(31s);
  EXPECT_TRUE(node.installed.empty());
}

TEST_F(Emergency, TheCallOutlastsAFailureOfTheScscf_REG17) {
  node.settings.security.schemes = {control::Scheme::digest};
  alice.do_without_ipsec();
  associate(alice, alice.proving_register());
  Call call = call_for_help(alice);
  down(alice, reply(up(alice, alice.refresh()), 504));
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")),
            "ue:403 MESSAGE / register_rejected_by_core, unregistered_source");
  node.wait(10min);
  EXPECT_EQ(down(alice, core.request("BYE", call.far)).label(), "BYE");
}

TEST_F(Emergency, ARoamerWithoutInterconnectIsToldWhatToTry_EMG11) {
  node.settings.core.home_domains = {"other.example"};
  EXPECT_EQ(outcome_in_clear(alice, for_emergency(alice, alice.first_register())),
            "ue:403 REGISTER / register_unknown_domain");
  node.settings.security.schemes.push_back(control::Scheme::giba);
  settings.allow_unregistered = true;
  alice.send_clear(for_emergency(alice, alice.first_register()));
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 420);
  EXPECT_EQ(refusal.get("Unsupported"), "sec-agree");
  EXPECT_NE(refusal.body.find("<action>anonymous-emergencycall</action>"), std::string::npos);
}

}  // namespace
}  // namespace pcscf::test
