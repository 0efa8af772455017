// What is stored and when, and the 200 that waits for it.
#include "tests/control/persistence/stored_network.hpp"

namespace pcscf::test {
namespace {

using Recording = StoredNetwork;

TEST_F(Recording, The200WaitsForTheCommitAndSoDoItsRetransmissions) {
  const Sip answer = get_challenged(alice);
  EXPECT_EQ(commit(), 0U) << "a challenge is not stored";
  accept(alice, send_answer(alice, answer));
  alice.send_on(alice.temporary, answer);
  ASSERT_TRUE(persistence().next_record(node.now));
  ASSERT_FALSE(persistence().next_record(node.now));
  persistence().on_stored(0, false);
  EXPECT_EQ(outcome(), " / ");

  persistence().on_stored(1, false);
  EXPECT_EQ(outcome(), "ue:200 REGISTER / ");
  alice.send_on(alice.temporary, answer);
  EXPECT_EQ(outcome(), "ue:200 REGISTER / ");
}

TEST_F(Recording, ASlowStoreDelaysThe200OnlyForItsPatienceAndAFailingOneNotAtAll) {
  accept(alice, send_answer(alice, get_challenged(alice)));
  node.wait(node.settings.store_patience - 100ms);
  persistence().on_stored(0, false);
  EXPECT_EQ(outcome(), " / ");
  node.wait(100ms);
  persistence().on_stored(0, false);
  EXPECT_EQ(outcome(), "ue:200 REGISTER / store_unconfirmed");

  persistence().on_stored(0, true);
  accept(bob, send_answer(bob, get_challenged(bob)));
  EXPECT_EQ(outcome(), "ue:200 REGISTER / store_unconfirmed");
  settle();
  EXPECT_EQ(count(RecordKind::ue), 2);
}

TEST_F(Recording, WhatComesAndGoesWhileTheStoreIsAwayLeavesNothingToWrite) {
  sign_in(alice);
  persistence().on_stored(given, true);
  for (int call = 0; call < 5; ++call) {
    Call made = call_from(alice);
    node.wait(1s);
    down(alice, reply(up(alice, alice.request("BYE", made.ue)), 200));
  }
  attach(bob, 60);
  node.wait(10min);
  EXPECT_EQ(commit(), 0U);
}

TEST_F(Recording, ADeregistrationIsStoredBeforeItsAnswerLeaves) {
  sign_in(alice);
  accept(alice, up(alice, alice.refresh().with("Expires", "0")), 0);
  EXPECT_EQ(outcome(), " / ");
  commit();
  EXPECT_EQ(outcome(), "ue:200 REGISTER / ");
  restart();
  EXPECT_EQ(node[Counter::registrations], 0U);
  node.wait(1min);
  commit();
  EXPECT_TRUE(store.empty());
}

TEST_F(Recording, AnAnsweredCallIsStoredAndAnEndedOneErased) {
  sign_in(alice);
  const Packet invite = up(alice, alice.request("INVITE"));
  down(alice, Core::response(invite, 180));
  settle();
  EXPECT_EQ(count(RecordKind::session), 0);
  Leg leg = Leg::of_caller(down(alice, Core::response(invite, 200)));
  settle();
  EXPECT_EQ(count(RecordKind::session), 1);
  down(alice, reply(up(alice, alice.request("BYE", leg)), 200));
  commit();
  EXPECT_EQ(count(RecordKind::session), 0);
}

TEST_F(Recording, ARewriteGivesEveryRecordAgainAndAnActivationNone) {
  sign_in(alice);
  sign_in(bob);
  call_to(bob);
  settle();
  const Records before = std::exchange(store, {});
  persistence().rewrite();
  EXPECT_EQ(commit(), 3U);
  EXPECT_FALSE(persistence().is_rewriting());
  EXPECT_EQ(store, before);

  restart();
  node.wait(1s);
  EXPECT_EQ(commit(), 0U);
}

}  // namespace
}  // namespace pcscf::test
