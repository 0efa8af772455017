// Our own subscription to a UE's registration (TS 24.229 5.2.3 to 5.2.5, RFC 3680, RFC 6665).
#include "common/plane/sharding.hpp"
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

const std::string alice_sip = "sip:alice@home.example";
const std::string alice_tel = "tel:+15555550101";

class RegEvent : public Network {
 protected:
  void SetUp() override { node.settings.reg_event = {}; }

  /// Registers Alice, and accepts the SUBSCRIBE.
  void subscribe(unsigned registered_seconds = 7200) {
    attach(alice, registered_seconds);
    accept(core.take());
  }
  void accept(const Packet& request) {
    subscription = request;
    notifier = Leg::of_callee(request);
    core.send(reply(request, 200).plus("Expires", "7800"));
  }
  std::string entry(const std::string& identity, const std::string& attributes = R"(state="active" event="registered")",
                    const std::string& more = "") const {
    return R"(<registration aor=")" + identity + R"(" id="r" state="active"><contact id="c" )" + attributes + "><uri>" +
           alice.contact() + "</uri></contact>" + more + "</registration>";
  }
  std::string both(const std::string& attributes) const {
    return entry(alice_sip, attributes) + entry(alice_tel, attributes);
  }
  Sip notification(const std::string& entries, const std::string& state = "active;expires=7800") {
    return core.request("NOTIFY", notifier)
        .with("Contact", "<sip:scscf.home.example>")
        .plus("Event", "reg")
        .plus("Subscription-State", state)
        .with_body("application/reginfo+xml",
                   R"(<?xml version="1.0"?><reginfo xmlns="urn:ietf:params:xml:ns:reginfo" state="partial" version=")" +
                       std::to_string(version++) + "\">" + entries + "</reginfo>");
  }
  void notify(const std::string& entries, const std::string& state = "active;expires=7800") {
    core.send(notification(entries, state).with("Contact", "<sip:198.51.100.3:6060>"));
    EXPECT_EQ(core.take().label(), "200 NOTIFY");
  }
  Packet sent_as(const std::string& identity) {
    Packet sent = up(alice, alice.request("MESSAGE").plus("P-Preferred-Identity", "<" + identity + ">"));
    down(alice, reply(sent, 200));
    return sent;
  }
  bool may_use(const std::string& identity) { return uri_in(sent_as(identity).get("P-Asserted-Identity")) == identity; }
  /// Takes a request that must leave only when `delay` has passed.
  Packet sent_after(Duration delay) {
    node.wait(delay - 1s);
    EXPECT_EQ(node.traffic(), "");
    node.wait(1s);
    return core.take();
  }

  Packet subscription;
  Leg notifier;
  unsigned version = 0;
};

TEST_F(RegEvent, TheFirst200BringsOneSubscribe_EVT01_02) {
  subscribe();
  EXPECT_EQ(subscription.start, "SUBSCRIBE sip:alice@home.example SIP/2.0");
  EXPECT_EQ(subscription.flow.remote, endpoint("198.51.100.2", 5060));
  EXPECT_EQ(subscription.get("To"), "<sip:alice@home.example>");
  EXPECT_EQ(uri_in(subscription.get("From")), "sip:pcscf.example");
  EXPECT_EQ(subscription.get("Event"), "reg");
  EXPECT_EQ(subscription.get("P-Asserted-Identity"), alice.path);
  EXPECT_GT(std::stoul(subscription.get("Expires")), 7200U);
  const std::string vector = subscription.get("P-Charging-Vector");
  EXPECT_EQ(vector, "icid-value=" + param(vector, "icid-value") + ";orig-ioi=visited.example");
  EXPECT_FALSE(subscription.has("Route"));
  notify(entry(alice_sip));
  reregister(alice, 7200);
  authenticate(alice, get_challenged_again(alice));
  EXPECT_EQ(outcome(), " / ");
}

TEST_F(RegEvent, ItMayGoByServiceRouteAndNamesASipIdentityAndTheHiddenPath_EVT01_02) {
  node.settings.reg_event.by_service_route = true;
  const Packet sent = send_answer(alice, get_challenged(alice));
  const Packet ok = finish(alice, sent,
                           core.accept(sent, alice)
                               .with("P-Associated-URI", "<tel:+15555550101>, <sip:work@home.example>")
                               .plus("Feature-Caps", R"(*;+g.3gpp.thig-path="<sip:x@ibcf.example;lr>";+g.3gpp.other)"));
  EXPECT_EQ(ok.get("Feature-Caps"), "*;+g.3gpp.other");
  const Packet request = core.take();
  EXPECT_EQ(request.uri(), "sip:work@home.example");
  EXPECT_EQ(request.get("Route"), core.service_route);
  EXPECT_EQ(request.flow.remote, core.address);
  EXPECT_EQ(request.get("P-Asserted-Identity"), "<sip:x@ibcf.example;lr>");
}

TEST_F(RegEvent, ANotifyMayComeFirstMakesTheDialogAndItsExpiryCounts_EVT03_04) {
  attach(alice, 7200);
  const Packet request = core.take();
  notifier = Leg::of_callee(request, "notifier");
  const Sip first = notification(entry(alice_sip), "active;expires=2000")
                        .plus("Record-Route", scscf_route + ", " + far_route)
                        .plus("P-Charging-Vector", "icid-value=n1;orig-ioi=home.example");
  EXPECT_EQ(control::owner_of(first.text(), 16), shard_of(bucket_of(alice.address), 16));
  core.send(first);
  EXPECT_EQ(core.take().get("P-Charging-Vector"), "icid-value=n1;orig-ioi=home.example;term-ioi=visited.example");
  core.send(reply(request, 200, "another").plus("Expires", "7800"));

  const Packet refresh = sent_after(1400s);
  EXPECT_EQ(refresh.uri(), "sip:scscf.home.example");
  EXPECT_EQ(refresh.get("Route"), scscf_route + ", " + far_route);
  EXPECT_EQ(refresh.get("To"), "<sip:alice@home.example>;tag=notifier");
  EXPECT_EQ(refresh.get("From"), request.get("From"));
  EXPECT_EQ(refresh.get("Call-ID"), request.get("Call-ID"));
  EXPECT_EQ(refresh.get("CSeq"), "2 SUBSCRIBE");
  core.send(reply(refresh, 200).plus("Expires", "1200"));
  EXPECT_EQ(sent_after(600s).get("CSeq"), "3 SUBSCRIBE");
}

TEST_F(RegEvent, ARefreshThatGets481StartsANewSubscription_EVT04) {
  subscribe();
  notify(entry(alice_sip), "active;expires=100");
  core.send(reply(sent_after(50s), 481));
  const Packet anew = core.take();
  EXPECT_NE(anew.get("Call-ID"), subscription.get("Call-ID"));
  EXPECT_EQ(anew.get("To"), "<sip:alice@home.example>");
}

TEST_F(RegEvent, AfterAnyOtherFailureTheSubscriptionHoldsUntilItExpires_EVT04) {
  subscribe();
  notify(entry(alice_sip), "active;expires=100");
  core.send(reply(sent_after(50s), 500));
  notify(entry("sip:new@home.example"), "active");
  EXPECT_TRUE(may_use("sip:new@home.example"));
  EXPECT_NE(sent_after(50s).get("Call-ID"), subscription.get("Call-ID"));
}

TEST_F(RegEvent, NoFailureHarmsTheRegistration) {
  attach(alice);
  core.send(reply(core.take(), 403));
  reregister(alice, 3600);
  EXPECT_EQ(core.take().label(), "SUBSCRIBE");
  node.wait(40s);
  node.traffic();
  reregister(alice, 3600);
  accept(core.take());
  node.wait(40s);
  EXPECT_EQ(node[Counter::reg_event_failures], 3U) << "refused, unanswered, and without a NOTIFY";
  reregister(alice, 3600);
  accept(core.take());
  node.refusals();
  EXPECT_EQ(outcome_from_core(notification("<registration")), "core:200 NOTIFY / reg_event_unusable");
  notify("", "terminated;reason=rejected");
  node.wait(10min);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_TRUE(may_use(alice_tel));
}

TEST_F(RegEvent, ADeactivatedSubscriptionIsMadeAgain) {
  subscribe();
  notify(entry(alice_sip), "terminated;reason=deactivated");
  EXPECT_EQ(sent_after(30s).label(), "SUBSCRIBE");
}

TEST_F(RegEvent, ASubscriptionIsNotRefreshedForARegistrationThatHasRunOut) {
  subscribe();
  notify(entry(alice_sip));
  node.wait(3h);
  EXPECT_EQ(node.traffic(), "");
}

TEST_F(RegEvent, ImplicitAndWildcardIdentitiesBecomeUsable_EVT05_MO06) {
  subscribe();
  const std::string named = replaced(entry("sip:work@home.example", R"(state="active" event="created")"), "</uri>",
                                     "</uri><display-name>A &quot;B&quot;&#13;&#10;C</display-name>");
  notify(
      named +
      entry(
          "sip:room-1@home.example", R"(state="active" event="created")",
          R"(<e:wildcardedIdentity xmlns:e="urn:3gpp:ns:extRegExp:1.0">sip:room-![0-9]{2}!@home.example</e:wildcardedIdentity>)"));
  EXPECT_EQ(sent_as("sip:work@home.example").get("P-Asserted-Identity"), R"("A BC" <sip:work@home.example>)");
  EXPECT_TRUE(may_use("sip:room-42@home.example"));
  EXPECT_EQ(sent_as("sip:room-42@home.example").get("P-Profile-Key"), "<sip:room-![0-9]%7B2%7D!@home.example>");
  EXPECT_FALSE(may_use("sip:room-421@home.example"));
  reregister(alice, 7200);
  EXPECT_TRUE(may_use("sip:work@home.example"));
}

TEST_F(RegEvent, OtherDevicesContactsChangeNothing_EVT05) {
  subscribe();
  notify(replaced(entry("sip:tablet@home.example") + both(R"(state="terminated" event="rejected")"), alice.contact(),
                  bob.contact()));
  EXPECT_FALSE(may_use("sip:tablet@home.example"));
  EXPECT_TRUE(may_use(alice_tel));
}

TEST_F(RegEvent, ThePolicyMakesAndUnmakesAPrivilegedSender_EVT05_MO07) {
  subscribe();
  const auto asserted = [&] {
    const Packet sent = up(alice, alice.request("MESSAGE").plus("P-Asserted-Identity", "<sip:desk@firm.example>"));
    return uri_in(sent.get("P-Asserted-Identity"));
  };
  notify(entry(alice_sip, R"(state="active" event="registered")", "<cp:actions><eri:privSender/></cp:actions>"));
  EXPECT_EQ(asserted(), "sip:desk@firm.example");
  notify(entry(alice_sip));
  EXPECT_EQ(asserted(), alice_sip);
}

TEST_F(RegEvent, EachKindOfTerminationUnbindsThatIdentityAlone_EVT06) {
  subscribe();
  for (const std::string event : {"deactivated", "expired", "probation", "unregistered", "rejected"}) {
    notify(entry(alice_tel));
    EXPECT_TRUE(may_use(alice_tel));
    notify(entry(alice_tel, R"(state="terminated" event=")" + event + "\""));
    EXPECT_FALSE(may_use(alice_tel)) << event;
  }
  EXPECT_EQ(node[Counter::registrations], 1U);
}

TEST_F(RegEvent, ANetworkDeregistrationLeavesTimeForThePhonesOwnNotify_EVT06_09_Lesson10) {
  subscribe();
  const Packet own = up(alice, alice.request("SUBSCRIBE", alice_sip).plus("Event", "reg"));
  down(alice, Core::response(own, 200).plus("Expires", "7200"));
  Leg leg = Leg::of_callee(own);
  notify(replaced(both(R"(state="terminated" event="rejected")"), R"(state="active")", R"(state="terminated")"),
         "terminated");
  EXPECT_EQ(node[Counter::registrations], 0U);
  EXPECT_EQ(outcome_of(alice, alice.request("MESSAGE")), "ue:403 MESSAGE / unregistered_source");
  node.wait(10s);
  EXPECT_EQ(down(alice, core.request("NOTIFY", leg).plus("Subscription-State", "terminated")).flow.sa_set, alice.sa.id);
  node.wait(23s);
  EXPECT_TRUE(node.installed.empty());
}

TEST_F(RegEvent, TheLastNotifyAfterADeregistrationIsTaken_EVT07_08) {
  subscribe();
  EXPECT_EQ(outcome_from_core(notification(entry(alice_sip))), "core:200 NOTIFY / ");
  reregister(alice, 0);
  EXPECT_EQ(outcome_from_core(notification(both(R"(state="terminated" event="unregistered")"), "terminated")),
            "core:200 NOTIFY / ");
}

TEST_F(RegEvent, AShortenedRegistrationEndsSoonerUnlessThePhoneReturns) {
  subscribe();
  notify(both(R"(state="active" event="shortened" expires="60")"));
  node.wait(50s);
  reregister(alice, 7200);
  node.wait(100s);
  EXPECT_EQ(node[Counter::registrations], 1U);
  notify(both(R"(state="active" event="shortened" expires="60")"));
  node.wait(60s);
  EXPECT_EQ(node[Counter::registrations], 0U);
  node.wait(30s);
  EXPECT_TRUE(node.installed.empty());
}

TEST_F(RegEvent, OnlyTheNotifierInItsDialogAndInOrderIsBelieved) {
  subscribe();
  const std::string gone = both(R"(state="terminated" event="rejected")");
  EXPECT_EQ(outcome_from_core(notification(gone).with("From", "<sip:alice@home.example>")),
            "core:481 NOTIFY / reg_event_stray_notify");
  const Sip early = notification(gone);
  notify(entry(alice_sip));
  EXPECT_EQ(outcome_from_core(early), "core:500 NOTIFY / reg_event_stray_notify");
  for (const auto& [name, value] : {std::pair{"Call-ID", "0123456789abcdef"},
                                    {"Event", "presence"},
                                    {"From", "<sip:alice@home.example>;tag=fork"},
                                    {"To", "<sip:pcscf.example>;tag=1"}}) {
    EXPECT_EQ(outcome_from_core(notification(gone).with(name, value)), "core:481 NOTIFY / reg_event_stray_notify")
        << name;
  }
  core.send_from(endpoint("198.51.100.9", 5060), notification(gone));
  EXPECT_EQ(outcome(), "core:403 NOTIFY / untrusted_core_source");
  const Sip by_phone = notification(entry("sip:bob@home.example")).with("Via", alice.request("NOTIFY").get("Via"));
  EXPECT_EQ(outcome_of(alice, by_phone), "ue:403 NOTIFY / foreign_dialog");
  version = 0;
  EXPECT_EQ(outcome_from_core(notification(gone)), "core:200 NOTIFY / reg_event_unusable");
  EXPECT_TRUE(may_use(alice_tel));
}

}  // namespace
}  // namespace pcscf::test
