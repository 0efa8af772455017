// Whose compartment a flow may use, and how long it lives (TS 24.229 8.2.1, RFC 5049 9.3).
#include "tests/control/compression/compressing.hpp"

namespace pcscf::test {
namespace {

class Compartments : public Compressing {
 protected:
  static constexpr CompartmentNumber none = CompartmentNumber::none;

  CompartmentNumber of(const Phone& phone) { return node.compartment_of(phone.flow_on(phone.sa)); }
  CompartmentNumber of_temporary(const Phone& phone) { return node.compartment_of(phone.flow_on(phone.temporary)); }
};

TEST_F(Compartments, TheFirstProtectedMessageOpensOneAndTheChallengeIsCompressedWithout_REG28) {
  alice.send_clear(alice.first_register());
  const Packet challenge = down(alice, Core::challenge(core.take()));
  EXPECT_TRUE(is_compressed(challenge) && challenge.flow.compartment == none);
  EXPECT_EQ(node.compartment_of(alice.clear_flow()), none);
  EXPECT_EQ(node.compartments_opened, 0U);

  const Packet answer = send_answer(alice, alice.answer(challenge));
  ASSERT_EQ(node.compartments, std::vector{of_temporary(alice)});
  EXPECT_EQ(finish(alice, answer, core.accept(answer, alice)).flow.compartment, node.compartments[0]);
}

TEST_F(Compartments, EachUeThatCompressesHasItsOwnAndOthersHaveNone_REG28) {
  attach(alice);
  attach(bob);
  call_from(bob);
  EXPECT_EQ(node.compartments, std::vector{of(alice)});
  bob.coding = Coding::sigcomp;
  call_from(bob);
  EXPECT_EQ(node.compartments, (std::vector{of(alice), of(bob)}));
  EXPECT_NE(of(alice), of(bob));
}

TEST_F(Compartments, OneServesAcrossReauthentication_REG28) {
  attach(alice);
  const CompartmentNumber own = of(alice);
  const Sip answer = get_challenged_again(alice);
  EXPECT_EQ(of_temporary(alice), own);
  EXPECT_EQ(authenticate(alice, answer).flow.compartment, own);
  call_to(alice);
  node.wait(300s);
  EXPECT_TRUE(node.compartments == std::vector{own} && node.compartments_opened == 1);
}

TEST_F(Compartments, AStartInClearDoesNothingToAnEstablishedOne_REG28) {
  attach(alice);
  const CompartmentNumber own = of(alice);
  Phone rival = alice;
  rival.sigcomp_id = "urn:uuid:00000000-0000-4000-8000-000000000000";
  rival.access = "ADSL";
  rival.renew_offer();
  const Sip answer = get_challenged(rival);
  EXPECT_EQ(of_temporary(rival), none);
  EXPECT_EQ(down(rival, reply(send_answer(rival, answer), 403)).flow.compartment, none);
  node.wait(300s);
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice)).flow.compartment, own);

  // The same phone, restarted, has it again once it is authenticated.
  alice.renew_offer();
  EXPECT_EQ(authenticate(alice, get_challenged(alice)).flow.compartment, own);
  EXPECT_TRUE(node.compartments == std::vector{own} && node.compartments_opened == 1);
}

TEST_F(Compartments, AChangedIdStartsAfreshOnceItIsRegistered_REG28) {
  attach(alice);
  alice.sigcomp_id = "URN:UUID:2E5FDC76-00BE-4314-8202-1116FA82A473";
  reregister(alice, 3600);
  EXPECT_EQ(node.compartments.size(), 1U);

  alice.sigcomp_id = "urn:uuid:00000000-0000-4000-8000-000000000000";
  const Packet refresh = up(alice, alice.refresh());
  EXPECT_EQ(node.compartments.size(), 1U);
  down(alice, core.accept(refresh, alice));
  EXPECT_EQ(node.compartments.size(), 0U);
  reregister(alice, 3600);
  EXPECT_TRUE(node.compartments.size() == 1 && node.compartments_opened == 2);
}

TEST_F(Compartments, OneEndsWithTheRegistrationBeforeItsNumberPassesOn_REG28) {
  attach(alice);
  const CompartmentNumber own = of(alice);
  EXPECT_EQ(reregister(alice, 0).flow.compartment, own);
  node.wait(45s);
  EXPECT_TRUE(node.compartments.empty());
  attach(bob);
  EXPECT_EQ(of(bob), own);

  attach(alice, 60);
  node.wait(100s);
  EXPECT_TRUE(node.compartments.empty());
  down(alice, reply(send_answer(alice, get_challenged(alice)), 403));
  EXPECT_TRUE(node.compartments.empty() && node.compartments_opened == 3);
}

TEST_F(Compartments, AChallengeThatOutlivesTheRegistrationInheritsNothing_REG28) {
  attach(alice, 60);
  alice.renew_offer();
  get_challenged(alice);
  node.wait(100s);
  EXPECT_TRUE(node[Counter::ues] == 1 && node.compartments.empty());
}

TEST_F(Compartments, BoundTlsHasOneAndAClearAssociationHasNone_REG28) {
  node.settings.security.schemes = {control::Scheme::digest, control::Scheme::tls};
  alice.do_without_ipsec();
  associate(alice, alice.proving_register());
  const Packet clear = reregister(alice, 3600);
  EXPECT_TRUE(is_compressed(clear) && clear.flow.compartment == none && node.compartments_opened == 0);

  alice.do_without_ipsec(Transport::tls, 1);
  EXPECT_EQ(node.compartment_of(alice.clear_flow()), none);
  associate(alice, alice.proving_register());
  const Packet bound = reregister(alice, 3600);
  EXPECT_EQ(node.compartments, std::vector{bound.flow.compartment});
  Flow other = alice.clear_flow();
  other.stream = StreamId{2};
  EXPECT_EQ(node.compartment_of(other), none);
  node.close(alice.clear_flow());
  EXPECT_TRUE(node.compartments.empty());
}

}  // namespace
}  // namespace pcscf::test
