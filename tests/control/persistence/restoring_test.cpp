// What comes back after a restart, and what a standby does.
#include <functional>

#include "tests/control/access/schemes.hpp"
#include "tests/control/persistence/stored_network.hpp"

namespace pcscf::test {
namespace {

using Restoring = StoredNetwork;

TEST_F(Restoring, BothSetsOfAReauthenticationComeBackWithTheirKeys) {
  sign_in(alice);
  alice.renew_offer();
  complete(alice, send_answer(alice, get_challenged_again(alice)));
  const std::vector<SaSetSpec> before = node.installed;
  ASSERT_EQ(before.size(), 2U);
  restart();
  ASSERT_EQ(node.installed.size(), 2U);
  for (size_t i = 0; i < before.size(); ++i) {
    const SaSetSpec& set = node.installed[i];
    EXPECT_TRUE(set.restored && set.ue == before[i].ue && set.local == before[i].local);
    EXPECT_TRUE(set.keys.ck == before[i].keys.ck && set.keys.ik == before[i].keys.ik);
  }
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.local.port, before[0].local.client) << "still the old set";
  EXPECT_EQ(up(alice, alice.request("MESSAGE")).get("P-Asserted-Identity"), alice_asserted);
}

TEST_F(Restoring, TimesMoveToTheNewClock) {
  sign_in(alice, 600);
  restart(-500s);
  node.wait(90s);
  EXPECT_EQ(node[Counter::registrations], 1U);
  node.wait(20s);
  EXPECT_EQ(node[Counter::registrations], 0U);
}

TEST_F(Restoring, WhatRanOutMeanwhileIsErasedAtOnce) {
  sign_in(alice, 600);
  call_from(alice);
  settle();
  restart(-2h);
  EXPECT_EQ(node[Counter::ues], 0U);
  commit();
  EXPECT_TRUE(store.empty() && set_aside.empty());
}

TEST_F(Restoring, OurSubscriptionGoesOnWithAHigherCSeq) {
  node.settings.reg_event = {};
  sign_in(alice, 7200);
  const Packet first = core.take();
  Leg notifier = Leg::of_callee(first);
  core.send(reply(first, 200).plus("Expires", "1000"));
  const auto notify = [&] {
    return outcome_from_core(core.request("NOTIFY", notifier)
                                 .with("Contact", "<sip:198.51.100.3:6060>")
                                 .plus("Event", "reg")
                                 .plus("Subscription-State", "active;expires=1000"));
  };
  EXPECT_EQ(notify(), "core:200 NOTIFY / ");
  settle();
  restart();
  EXPECT_EQ(notify(), "core:200 NOTIFY / ");
  node.wait(510s);
  const Packet refresh = core.take();
  EXPECT_EQ(refresh.get("Call-ID"), first.get("Call-ID"));
  EXPECT_EQ(refresh.get("CSeq"), "1002 SUBSCRIBE");
}

TEST_F(Restoring, ASubscriptionThatWasNeverAnsweredIsMadeAgain) {
  node.settings.reg_event = {};
  sign_in(alice);
  const Packet first = core.take();
  restart();
  node.wait(31s);
  const Packet second = core.take();
  EXPECT_EQ(second.get("CSeq"), "1 SUBSCRIBE");
  EXPECT_NE(second.get("Call-ID"), first.get("Call-ID"));
}

TEST_F(Restoring, EachSchemeComesBackUnlessItsConnectionWasTheOnlyWay) {
  control::SecuritySettings& security = node.settings.security;
  security.schemes = {Scheme::digest, Scheme::giba, Scheme::nass, Scheme::tls};
  security.cellular_networks = {*Prefix::parse("192.0.2.30/32")};
  security.lines = {{*Prefix::parse("192.0.2.40/32"), "ADSL", "line"}};
  Phone cellular{node, "carol", "192.0.2.30", "+15555550103"};
  Phone on_line{node, "dave", "192.0.2.40", "+15555550104"};
  for (Phone* phone : {&alice, &cellular, &on_line}) phone->do_without_ipsec();
  bob.do_without_ipsec(Transport::tls, 7);
  sign_in(alice);
  sign_in(bob);
  for (Phone* phone : {&cellular, &on_line})
    complete(*phone, up(*phone, phone->first_register().without("Authorization")));

  load();
  EXPECT_EQ(node[Counter::ues], 4U);
  persistence().activate();
  EXPECT_EQ(outcome_of(bob, bob.request("MESSAGE")), " / unregistered_source") << "a new connection with the old name";
  finish_work();
  EXPECT_EQ(node[Counter::register_flow_closed], 1U);
  for (Phone* phone : {&alice, &cellular, &on_line})
    EXPECT_EQ(up(*phone, phone->request("MESSAGE")).label(), "MESSAGE");

  commit();
  security.lines.clear();
  security.schemes = {Scheme::giba, Scheme::nass};
  restart();
  EXPECT_EQ(node.refusals(), "store_unfit*2");
  EXPECT_EQ(node[Counter::ues], 1U);
}

TEST_F(Restoring, WhatTheConfigurationNoLongerAdmitsIsSetAsideWithItsCalls) {
  sign_in(alice);
  call_from(alice);
  settle();
  const Records whole = store;
  const control::Settings original = node.settings;
  control::Settings& settings = node.settings;
  const std::function<void()> changes[] = {
      [&] { settings.ipsec.algorithms = {algorithm_pairs[6]}; },
      [&] { settings.ipsec.server_port = Port{6200}; },
      [&] { settings.ipsec.client_ports = {Port{1}, Port{2}, Port{3}}; },
      [&] { settings.access_addresses = {*Prefix::parse("192.0.2.2/24")}; },
      [&] { settings.security.schemes = {Scheme::digest}; },
      [&] { node.token_key.fill(8); },
  };
  for (const auto& change : changes) {
    store = whole;
    settings = original;
    change();
    restart();
    commit();
    EXPECT_EQ(node.refusals(), "store_unfit, store_orphans");
    EXPECT_TRUE(store.empty() && node.installed.empty() && std::exchange(set_aside, {}).size() == 2);
  }
}

TEST_F(Restoring, APrivilegeGoesWithItsLineInTheConfiguration) {
  const auto asserted = [&] {
    return up(alice, alice.request("MESSAGE").plus("P-Asserted-Identity", "<sip:other@home.example>"))
        .get("P-Asserted-Identity");
  };
  node.settings.security.privileged_senders = {alice.private_identity()};
  sign_in(alice);
  restart();
  EXPECT_EQ(asserted(), "<sip:other@home.example>");
  node.settings.security.privileged_senders.clear();
  restart();
  EXPECT_EQ(asserted(), alice_asserted);
}

TEST_F(Restoring, WhatHasNoRoomIsSetAside) {
  sign_in(alice);
  sign_in(bob);
  node.settings.limits.ues = 1;
  restart();
  commit();
  EXPECT_EQ(node.refusals(), "store_no_room");
  EXPECT_TRUE(store.size() == 1 && set_aside.size() == 1);
}

TEST_F(Restoring, FieldsFromALaterVersionArePassedOver) {
  sign_in(alice);
  // Field 30 as a number, 31 as bytes, and 1000 as eight bytes.
  store.begin()->second += std::string("\xf0\x01\x07\xfa\x01\x02hi\xc1\x3e") + "12345678";
  restart();
  EXPECT_EQ(up(alice, alice.request("MESSAGE")).label(), "MESSAGE");
}

TEST_F(Restoring, AStandbyFollowsInSilenceAndIsEmptiedWhenDemoted) {
  node.settings.reg_event = {};
  sign_in(alice, 60);
  node.traffic();
  sign_in(bob, 7200);
  node.traffic();
  Call call = call_to(bob);
  settle();

  node.settings.core.health_check_interval = 10s;
  node.settings.next_hops.push_back({endpoint("198.51.100.4", 5060)});
  load();
  for (const auto& [key, bytes] : store) {
    if (key.kind == RecordKind::ue) persistence().restore({key, RecordAction::put, bytes}, {});
  }
  node.wait(1h);
  EXPECT_EQ(outcome_from_core(core.request("MESSAGE", bob)), " / passive_dropped");
  EXPECT_TRUE(node[Counter::ues] == 2 && node[Counter::dialogs] == 1 && node.installed.size() == 2);

  activate();
  node.traffic();
  EXPECT_EQ(node[Counter::ues], 1U);
  EXPECT_EQ(down(bob, core.request("BYE", call.far)).label(), "BYE");
  accept(bob, up(bob, bob.refresh()));
  EXPECT_EQ(node.traffic(), "core:SUBSCRIBE");

  persistence().demote();
  finish_work();
  persistence().on_stored(UINT64_MAX, false);
  node.wait(1h);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_TRUE(node[Counter::ues] == 0 && node.installed.empty());
  activate();
  EXPECT_EQ(commit(), 0U);
}

TEST_F(Restoring, AStandbyErasesWhatTheActiveNodeErased) {
  sign_in(alice);
  call_from(alice);
  settle();
  load();
  persistence().restore({store.rbegin()->first, RecordAction::erase, {}}, {});
  finish_work();
  EXPECT_TRUE(node[Counter::ues] == 1 && node[Counter::sessions] == 0);
  persistence().restore({store.begin()->first, RecordAction::erase, {}}, {});
  EXPECT_TRUE(node.installed.empty());
}

}  // namespace
}  // namespace pcscf::test
