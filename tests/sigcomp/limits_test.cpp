// Bytecode is untrusted: what it may reach, keep and spend.
#include <gtest/gtest.h>

#include "dataplane/sigcomp/state/state_store.hpp"
#include "tests/sigcomp/program.hpp"
#include "tools/sigcomp_bench/foreign.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

constexpr CompartmentId alice{3};
constexpr CompartmentId bob{999'999};
const Source from_alice{3, alice};
const Source from_bob{4, bob};

struct TwoPhones : testing::Test, Rig {
  TwoPhones() {
    EXPECT_TRUE(endpoint.open(alice) && endpoint.open(bob));
    State state{secret, 512};
    Sha1 sha1;
    state.identify(sha1);
    id = state.id;
  }

  const Buffer secret = from_hex("736563726574");
  const Buffer saving = program("INPUT-BYTES 6, 512, 0\nEND-MESSAGE 0, 0, 6, 512, 0, 6, 0", secret);
  Digest id{};
  Buffer reading() const {
    return program("INPUT-BYTES 6, 32, 0\nSTATE-ACCESS 32, 6, 0, 0, 0, 0\nOUTPUT 512, 6" + the_end, id);
  }
  Buffer freeing() const { return program("INPUT-BYTES 6, 32, 0\nSTATE-FREE 32, 6" + the_end, id); }

  void run_granted(Bytes message, const Source& source) {
    ASSERT_EQ(run(message, source).outcome, Outcome::no_message);
    ASSERT_TRUE(endpoint.grant(*source.owner));
  }
};

TEST_F(TwoPhones, OnlyItsOwnerReadsAState) {
  run_granted(saving, from_alice);
  EXPECT_EQ(run(reading(), from_alice).plain, "secret");
  EXPECT_EQ(run(reading(), from_bob).reason, Reason::state_not_found);
  EXPECT_EQ(run(reading(), {3, std::nullopt}).reason, Reason::state_not_found);
  EXPECT_EQ(run(reading(), {3, CompartmentId{5}}).reason, Reason::state_not_found);
}

TEST_F(TwoPhones, OnlyItsOwnerFreesAState) {
  run_granted(saving, from_alice);
  run_granted(saving, from_bob);
  run_granted(freeing(), from_bob);
  run_granted(freeing(), from_bob);
  EXPECT_EQ(run(reading(), from_bob).reason, Reason::state_not_found);
  EXPECT_EQ(run(reading(), from_alice).plain, "secret");
}

// REG-28
TEST_F(TwoPhones, OnlyAProtectedMessageFromTheOwnerCreatesState) {
  run(saving, {3, std::nullopt});
  EXPECT_FALSE(endpoint.grant(alice));
  run(saving, from_bob);
  EXPECT_FALSE(endpoint.grant(alice));
  run(saving, from_alice);
  run(program("STATE-CREATE 6, 512, 0, 6, 0\nDECOMPRESSION-FAILURE"), from_alice);
  EXPECT_FALSE(endpoint.grant(alice));
  EXPECT_EQ(count(Counter::sigcomp_grants_refused), 3U);
  EXPECT_EQ(endpoint.find(alice)->states + endpoint.find(bob)->states, 0U);
}

TEST_F(TwoPhones, TheNextHolderOfAnIdInheritsNothing) {
  run_granted(saving, from_alice);
  run(saving, from_alice);
  endpoint.close(alice);
  EXPECT_FALSE(endpoint.find(alice));
  ASSERT_TRUE(endpoint.open(alice));
  EXPECT_FALSE(endpoint.grant(alice));
  EXPECT_EQ(run(reading(), from_alice).reason, Reason::state_not_found);
}

TEST_F(TwoPhones, AMessageFindsNothingOfTheOneBeforeInMemory) {
  for (const std::string& ending : {the_end, std::string("\nDECOMPRESSION-FAILURE")}) {
    run(program("MEMSET 256, 16000, 7, 0" + ending), from_alice);
    EXPECT_EQ(run(program("OUTPUT 256, 16000" + the_end), from_bob).plain, std::string(16000, '\0'));
  }
}

TEST_F(TwoPhones, ANackActsOnlyOnItsSendersCompartment) {
  const Bytes sent = endpoint.send(alice, call(random)[0].text, Transport::udp, now);
  Buffer nack;
  append_nack(nack, {Reason::segfault, 0, 0, Sha1().add(sent).finish()});
  for (const Source& source : {from_bob, Source{}}) EXPECT_EQ(run(nack, source).outcome, Outcome::nack);
  EXPECT_EQ(count(Counter::sigcomp_nacks_ignored), 2U);
  EXPECT_EQ(run(nack, from_alice).reason, Reason::segfault);
  EXPECT_EQ(count(Counter::sigcomp_nacks_received), 1U);
}

TEST(Limits, AnIdentifierThatFitsTwoStatesFindsNeither) {
  StateStore store;
  State state;
  store.create(state, 2048);
  state.id[6] = 1;
  store.create(state, 2048);
  EXPECT_EQ(store.find(state.short_id()).failure, Reason::id_not_unique);
  store.free(state.short_id());
  EXPECT_EQ(store.size(), 2U);
  EXPECT_NE(store.find(state.id).state, nullptr);
}

TEST(Limits, CompartmentsAreCounted) {
  Rig rig({.compartment_ids = 10, .max_open_compartments = 1});
  EXPECT_FALSE(rig.endpoint.open(CompartmentId{10}));
  EXPECT_TRUE(rig.endpoint.open(CompartmentId{9}));
  EXPECT_TRUE(rig.endpoint.open(CompartmentId{9}));
  EXPECT_FALSE(rig.endpoint.open(CompartmentId{8}));
  EXPECT_EQ(rig.count(Counter::sigcomp_compartments_full), 2U);
  rig.endpoint.close(CompartmentId{9});
  EXPECT_EQ(rig.count(Counter::sigcomp_compartments), 0U);
  EXPECT_TRUE(rig.endpoint.open(CompartmentId{8}));
}

TEST(Limits, ResourcesThatCannotBeAnnouncedAreRefused) {
  for (const Resources& resources :
       {Resources{1024, 0, 16}, {10000, 0, 16}, {8192, 1024, 16}, {8192, 0, 8}, {262144, 0, 16}}) {
    EXPECT_THROW(Rig({resources}), std::invalid_argument);
  }
}

TEST(Limits, OutputEndsAtTheLargestSipMessage) {
  Rig rig;
  const std::string full = "INPUT-BYTES 200, 512, 0\nOUTPUT 0, 8192\nOUTPUT 0, 8192\nOUTPUT 0, 8192\nOUTPUT 0, 8192\n";
  EXPECT_EQ(rig.run(program(full + the_end, Buffer(200))).plain.size(), max_message_size);
  EXPECT_EQ(rig.run(program(full + "OUTPUT 0, 1" + the_end, Buffer(200))).reason, Reason::output_overflow);
}

Buffer endless_loop() { return program("INPUT-BYTES 8000, 256, 0\nloop: JUMP loop", Buffer(8000)); }

TEST(Limits, ALongMessageCannotBuyMoreThanTheCeiling) {
  Rig rig;
  const Settings settings;
  EXPECT_NEAR(rig.run(endless_loop()).cycles, settings.max_cycles_unprotected, 100);
  EXPECT_NEAR(rig.run(endless_loop(), from_alice).cycles, settings.max_cycles_protected, 100);
  EXPECT_EQ(rig.count(Counter::sigcomp_cycles_exhausted), 2U);
}

TEST(Limits, InstructionsThatAreSlowForTheirPriceReachTheCeilingSooner) {
  Rig rig;
  for (const std::string body : {"SHA-1 0, 0, 32", "LOAD loop, $loop"}) {
    const Buffer message = program("INPUT-BYTES 8000, 256, 0\nloop: " + body + "\nJUMP loop", Buffer(8000));
    EXPECT_LT(rig.run(message).cycles, Settings{}.max_cycles_unprotected / 4) << body;
  }
  EXPECT_EQ(rig.count(Counter::sigcomp_cycles_exhausted), 2U);
}

TEST(Limits, ABusySourceIsThrottledAloneUntilTimePasses) {
  Rig rig({.each_source = {100'000, 10}, .sources = 8});
  const Buffer light = program(the_end);
  rig.run(endless_loop(), {1});
  for (uint64_t other = 2; other < 200; ++other) ASSERT_EQ(rig.run(light, {other}).outcome, Outcome::no_message);
  EXPECT_EQ(rig.run(light, {1}).outcome, Outcome::throttled);
  EXPECT_EQ(rig.run(light, {1, alice}).outcome, Outcome::no_message);
  rig.now += std::chrono::seconds(1);
  EXPECT_EQ(rig.run(light, {1}).outcome, Outcome::throttled);
  rig.now += std::chrono::seconds(1);
  EXPECT_EQ(rig.run(light, {1}).outcome, Outcome::no_message);
  EXPECT_EQ(rig.count(Counter::sigcomp_source_throttled), 2U);
}

TEST(Limits, ChangingSourcesShareOneLimitThatSparesProtectedPhones) {
  Rig rig({.all_unprotected = {1'000'000, 3}});
  for (uint64_t key = 0; key < 10; ++key) rig.run(endless_loop(), {key});
  EXPECT_EQ(rig.count(Counter::sigcomp_unprotected_throttled), 6U);
  EXPECT_EQ(rig.count(Counter::sigcomp_nacks_sent), 3U);
  EXPECT_EQ(rig.run(program(the_end), from_alice).outcome, Outcome::no_message);
}

TEST(Limits, NacksAreFewAndSmall) {
  Rig rig;
  const Buffer failing = program("DECOMPRESSION-FAILURE", Buffer(10));
  EXPECT_TRUE(rig.run(Bytes(failing).first(13)).nack.empty());
  for (int i = 0; i < 15; ++i) EXPECT_EQ(rig.run(failing).nack.size(), i < 10 ? 27U : 0U);
  EXPECT_EQ(rig.count(Counter::sigcomp_nacks_withheld), 6U);
  rig.now += std::chrono::milliseconds(100);
  EXPECT_FALSE(rig.run(failing).nack.empty());
}

TEST(Nack, SaysWhatFailedAndWhere) {
  Rig rig;
  const auto nack_for = [&](const Buffer& message) {
    const std::string nack = to_hex(rig.run(message, from_alice).nack);
    EXPECT_EQ(nack.substr(14, 40), to_hex(Sha1().add(message).finish()));
    return nack.substr(0, 14) + " " + nack.substr(54);
  };
  EXPECT_EQ(nack_for(from_hex("f9010203040506")), "f8000101000000 010203040506");
  EXPECT_EQ(nack_for(program("NOT $32\nloop: JUMP loop")), "f8000102160082 10");
  EXPECT_EQ(nack_for(program(the_end, Buffer(16384))), "f8000112000000 4000");
  EXPECT_EQ(nack_for(program("STATE-ACCESS id, 6, 4836, 1, 512, 0\nid: BYTES 251, 229, 7, 223, 229, 230")),
            "f80001171f0080 fbe507dfe5e6");
}

TEST(Nack, IsNeverAnswered) {
  Rig rig;
  for (const std::string& hex :
       {std::string("f80001"), "f80002" + std::string(48, '0'), "f80001" + std::string(48, '0')}) {
    const Received received = rig.run(from_hex(hex), from_alice);
    EXPECT_EQ(received.outcome, Outcome::nack);
    EXPECT_TRUE(received.nack.empty());
  }
}

}  // namespace
}  // namespace pcscf::sigcomp
