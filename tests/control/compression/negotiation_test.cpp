// What is compressed, and how we say that we take SigComp (RFC 3486, RFC 5049 9.1, TS 24.229 8.2.2).
#include "tests/control/compression/compressing.hpp"

namespace pcscf::test {
namespace {

using Negotiation = Compressing;

const std::string wired_access = "ADSL2+;dsl-location=\"x\"";

Sip without_comp(const Sip& message, const std::string& header) {
  return message.with(header, replaced(message.get(header), ";comp=sigcomp", ""));
}

TEST_F(Negotiation, AResponseIsCompressedOnlyIfItsViaAsks_REG28) {
  attach(alice);
  const auto answer_to = [&](const Sip& request) { return down(alice, reply(up(alice, request), 200)); };
  EXPECT_TRUE(is_compressed(answer_to(alice.request("MESSAGE"))));
  EXPECT_FALSE(is_compressed(answer_to(without_comp(alice.request("MESSAGE"), "Via"))));
  const Sip other = alice.request("MESSAGE");
  EXPECT_FALSE(is_compressed(answer_to(other.with("Via", replaced(other.get("Via"), "comp=sigcomp", "comp=gzip")))));

  // The request itself need not be compressed, and our own answers follow the same rule.
  alice.coding = Coding::plain;
  alice.send(alice.request("INVITE"));
  EXPECT_TRUE(is_compressed(alice.take()));
}

TEST_F(Negotiation, ARequestIsCompressedAndMarkedOnlyIfItsTargetAsks_REG28_MT06) {
  attach(alice);
  const Packet invite = down(alice, core.request("INVITE", alice));
  EXPECT_TRUE(is_compressed(invite));
  const std::string id = param(uri_in(invite.top("Record-Route")), "sigcomp-id");
  EXPECT_EQ(invite.top("Record-Route"), "<sip:192.0.2.1:6100;lr;comp=sigcomp;sigcomp-id=" + id + ">");
  EXPECT_TRUE(invite.top("Via").ends_with(";comp=sigcomp;sigcomp-id=\"" + id + '"')) << invite.top("Via");

  const Packet answer = up(alice, alice.response(invite, 200));
  EXPECT_FALSE(is_compressed(answer) || is_marked(answer.get("Via")) || is_marked(answer.get("Record-Route")));

  const Sip unasked = core.request("INVITE", alice);
  const Packet plain = down(alice, unasked.with_uri(replaced(unasked.uri(), ";comp=sigcomp", "")));
  EXPECT_FALSE(is_compressed(plain) || is_marked(plain.get("Via")) || is_marked(plain.get("Record-Route")));
}

TEST_F(Negotiation, OurEntryInAResponseFollowsTheUesContactAndTheCoreSeesNoMarkOfOurs_REG28_MT06) {
  const Packet registration = send_answer(alice, get_challenged(alice));
  finish(alice, registration, core.accept(registration, alice));
  const Packet invite = up(alice, alice.request("INVITE"));
  for (const Packet& sent : {registration, invite}) {
    EXPECT_FALSE(is_compressed(sent) || is_marked(sent.top("Via") + sent.get("Record-Route") + sent.get("Path")));
  }
  const Packet answer = down(alice, Core::response(invite, 200));
  EXPECT_EQ(param(uri_in(answer.values("Record-Route").back()), "comp"), "sigcomp");

  Leg leg = Leg::of_caller(answer);
  EXPECT_FALSE(is_marked(up(alice, alice.request("ACK", leg)).get("Route")));
  const Packet unasked = up(alice, without_comp(alice.request("INVITE"), "Contact"));
  EXPECT_EQ(down(alice, Core::response(unasked, 200)).values("Record-Route").back(), own_access_route);
  EXPECT_EQ(node.refusals(), "");
}

TEST_F(Negotiation, OurOwnRequestsAreCompressedToo_REG28) {
  attach(alice);
  call_from(alice);
  EXPECT_EQ(node.release(alice.address, {}), 1U);
  const Packet bye = alice.take();
  EXPECT_TRUE(bye.label() == "BYE" && is_compressed(bye) && is_marked(bye.top("Via")));
}

TEST_F(Negotiation, OurIdIsAUuidThatLastsAsLongAsTheTokenKey_REG28) {
  const auto own_id = [&] {
    node.restart();
    attach(alice);
    return param(down(alice, core.request("MESSAGE", alice)).top("Via"), "sigcomp-id");
  };
  const std::string id = own_id();
  std::string shape = id.substr(10);
  std::ranges::replace_if(shape, [](char c) { return std::isxdigit(c) != 0; }, 'x');
  EXPECT_EQ(id.substr(0, 10) + shape, "\"urn:uuid:xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx\"");
  EXPECT_TRUE(id[24] == '4' && std::string_view("89ab").find(id[29]) != std::string::npos) << id;
  EXPECT_EQ(own_id(), id);
  node.token_key.fill(8);
  EXPECT_NE(own_id(), id);
}

TEST_F(Negotiation, TheRegistersAccessTypeDecides_REG28) {
  alice.access = wired_access;
  EXPECT_FALSE(is_compressed(authenticate(alice, get_challenged(alice))));
  alice.access = radio_access;
  const Packet request = down(alice, core.request("MESSAGE", alice));
  EXPECT_FALSE(is_compressed(request) || is_marked(request.top("Via")));
  EXPECT_FALSE(is_compressed(down(alice, reply(up(alice, alice.request("MESSAGE")), 200))));

  EXPECT_TRUE(is_compressed(reregister(alice, 3600)));
  EXPECT_TRUE(is_compressed(down(alice, core.request("MESSAGE", alice))));
  node.settings.sigcomp.access_types = {"adsl"};
  EXPECT_FALSE(is_compressed(reregister(alice, 3600)));
  alice.access = wired_access;
  EXPECT_TRUE(is_compressed(reregister(alice, 3600)));
}

TEST_F(Negotiation, TurnedOffNothingIsCompressedOrMarked) {
  node.settings.sigcomp.enabled = false;
  alice.coding = Coding::plain;
  EXPECT_FALSE(is_compressed(authenticate(alice, get_challenged(alice))));
  const Packet invite = down(alice, core.request("INVITE", alice));
  EXPECT_FALSE(is_compressed(invite) || is_marked(invite.top("Via") + invite.top("Record-Route")));
}

TEST_F(Negotiation, AConnectionThatBeganInPlainTextStaysSo_REG28) {
  node.settings.security.schemes = {control::Scheme::digest};
  alice.do_without_ipsec(Transport::tcp, 1);
  alice.coding = Coding::plain;
  associate(alice, alice.proving_register());
  EXPECT_FALSE(is_compressed(reregister(alice, 3600)));
  const Packet request = down(alice, core.request("MESSAGE", alice));
  EXPECT_FALSE(is_compressed(request) || is_marked(request.top("Via")));
}

TEST_F(Negotiation, AnIgnoredDatagramIsRepeatedCompressedAndThenInPlainText_REG28) {
  attach(alice);
  const Packet first = down(alice, core.request("INVITE", alice));
  node.wait(8s);
  std::vector<Coding> codings;
  for (const Packet& repeat : node.take_all(Side::access)) {
    EXPECT_EQ(repeat.bytes, first.bytes);
    codings.push_back(repeat.flow.coding);
  }
  EXPECT_EQ(codings, (std::vector{Coding::sigcomp, Coding::sigcomp, Coding::plain_again, Coding::plain}));
  EXPECT_EQ(node[Counter::sip_retried_uncompressed], 1U);

  // What follows is plain too, until the UE shows that it has SigComp.
  alice.coding = Coding::plain;
  Leg leg = Leg::of_caller(up(alice, alice.response(first, 200)));
  EXPECT_FALSE(is_compressed(down(alice, core.request("ACK", leg))));
  alice.coding = Coding::sigcomp;
  up(alice, alice.request("MESSAGE"));
  EXPECT_TRUE(is_compressed(down(alice, core.request("BYE", leg))));
}

TEST_F(Negotiation, OnAConnectionAnIgnoredRequestIsRetriedOnceAndAnAnsweredOneNever_REG28) {
  attach(alice);
  node.wait(40s);
  const auto by_tcp = [&] {
    const Sip request = core.request("MESSAGE", alice);
    return down(alice, request.with_uri(request.uri() + ";transport=tcp"));
  };
  alice.send(reply(by_tcp(), 100));
  node.wait(40s);
  EXPECT_TRUE(node.take_all(Side::access).empty());

  const Packet first = by_tcp();
  EXPECT_TRUE(is_compressed(first));
  node.wait(31s);
  const std::vector<Packet> retries = node.take_all(Side::access);
  ASSERT_EQ(times_since(first.sent, retries), (Times{3500}));
  EXPECT_TRUE(retries[0].flow.coding == Coding::plain_again && retries[0].flow.transport == Transport::tcp);
  node.wait(2s);
  EXPECT_EQ(node[Counter::ue_timeout], 2U);
}

TEST_F(Negotiation, AResponseThatFailedOnAConnectionGoesPlainThereAndByUdp_REG28) {
  alice.transport = Transport::tcp;
  alice.stream = StreamId{1};
  attach(alice);
  const Packet first = down(alice, reply(up(alice, alice.request("MESSAGE")), 200));
  node.bounce(first);
  const Packet again = alice.take();
  const Packet by_udp = alice.take();
  EXPECT_TRUE(is_compressed(first) && !is_compressed(again) && !is_compressed(by_udp));
  EXPECT_TRUE(again.flow.stream == alice.stream && by_udp.flow.transport == Transport::udp);
  node.bounce(again);
  EXPECT_EQ(node.traffic(), "ue:200 MESSAGE");
}

}  // namespace
}  // namespace pcscf::test
