// TCP inside SAs and towards the core (TS 33.203 7.1, RFC 3261 18).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Tcp : public Registered {
 protected:
  void connect(unsigned stream) {
    alice.transport = stream == 0 ? Transport::udp : Transport::tcp;
    alice.stream = StreamId{stream};
  }
  Flow towards_alice(Transport transport) const {
    return {Side::access,
            transport,
            {alice.sa.local_address, alice.sa.local.client},
            {alice.address, Port{7000}},
            alice.sa.id};
  }
};

TEST_F(Tcp, ResponsesUseTheConnectionOfTheirRequest_SA04_REG15) {
  connect(1);
  alice.source_port = Port{40001};
  alice.renew_offer();
  alice.send_clear(alice.first_register());
  const Packet challenge = down(alice, Core::challenge(core.take()));
  EXPECT_EQ(challenge.flow, alice.clear_flow());
  connect(2);
  const Packet ok = authenticate(alice, alice.answer(challenge));
  EXPECT_EQ(ok.flow, alice.flow_on(alice.sa));
  EXPECT_EQ(down(alice, reply(up(alice, alice.request("INVITE")), 486)).flow, alice.flow_on(alice.sa));
  node.wait(20s);
  EXPECT_EQ(node.traffic(), "core:ACK") << "nothing is repeated on a connection";
}

TEST_F(Tcp, AfterASwitchOfSetsAResponseStaysOnItsConnection_SA34) {
  connect(1);
  const Flow old_connection = alice.flow_on(alice.sa);
  const Packet by_tcp = up(alice, alice.request("MESSAGE"));
  connect(0);
  const Packet by_udp = up(alice, alice.request("MESSAGE"));
  authenticate(alice, get_challenged_again(alice));
  up(alice, alice.request("MESSAGE"));
  EXPECT_EQ(down(alice, reply(by_tcp, 200)).flow, old_connection);
  EXPECT_EQ(down(alice, reply(by_udp, 200)).flow, towards_alice(Transport::udp));
}

TEST_F(Tcp, TransportsMixWithinADialog_Lesson1) {
  connect(1);
  Call call = call_from(alice);
  connect(0);
  EXPECT_EQ(down(alice, reply(up(alice, alice.request("UPDATE", call.ue)), 200)).flow, towards_alice(Transport::udp));
  const Sip bye = core.request("BYE", call.far);
  const Packet arrived = down(alice, bye);
  EXPECT_EQ(arrived.flow.transport, Transport::udp);
  connect(1);
  const Sip ok = reply(arrived, 200).popped("Via").pushed("Via", replaced(arrived.top("Via"), "UDP", "TCP"));
  EXPECT_EQ(up(alice, ok).get("Via"), bye.get("Via"));
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(Tcp, AClosedConnectionIsNoDeregistration_Lesson2) {
  connect(1);
  Call call = call_from(alice);
  node.close(alice.flow_on(alice.sa));
  connect(2);
  EXPECT_EQ(up(alice, alice.request("BYE", call.ue)).label(), "BYE");
  EXPECT_EQ(node[Counter::registrations], 2U);
}

TEST_F(Tcp, TheLimitForUdpIs1300Bytes_MT13) {
  const auto padded = [&](size_t size) {
    return core.request("MESSAGE", alice).plus("Subject", std::string(size, 'x'));
  };
  const size_t room = 1301 - down(alice, padded(1)).bytes.size();
  const Packet largest = down(alice, padded(room));
  EXPECT_EQ(largest.bytes.size(), 1300U);
  EXPECT_EQ(largest.flow, towards_alice(Transport::udp));
  const Packet larger = down(alice, padded(room + 1));
  EXPECT_EQ(larger.flow, towards_alice(Transport::tcp)) << "SA-04";
  EXPECT_TRUE(larger.top("Via").starts_with("SIP/2.0/TCP 192.0.2.1:6100;")) << larger.top("Via");
  node.settings.transport.udp_limit_bytes = 0;
  EXPECT_EQ(down(alice, padded(5000)).flow.transport, Transport::udp);
}

TEST_F(Tcp, TwoKilobytesByUdpAreTaken_Lesson3) {
  const std::string body = sdp_with({"m=audio 4000 RTP/AVP 0", "a=x:" + std::string(2000, 'x')});
  const Packet sent = up(alice, alice.request("INVITE").with_body("application/sdp", body));
  EXPECT_EQ(sent.body, body);
  EXPECT_EQ(sent.flow.transport, Transport::tcp);
}

TEST_F(Tcp, APhoneThatRefusesOurConnectionGetsUdpAtOnce_MT13_Lesson2) {
  const Packet by_tcp = down(alice, enlarged(core.request("INVITE", alice)));
  node.bounce(by_tcp);
  const Packet by_udp = alice.take();
  EXPECT_EQ(by_udp.flow, towards_alice(Transport::udp));
  EXPECT_EQ(by_udp.bytes, replaced(by_tcp.bytes, "SIP/2.0/TCP", "SIP/2.0/UDP"));
  node.wait(500ms);
  EXPECT_EQ(alice.take().bytes, by_udp.bytes);
  EXPECT_EQ(up(alice, alice.response(by_udp, 200)).label(), "200 INVITE");
}

TEST_F(Tcp, APhoneThatIgnoresOurConnectionIsSparedTheWaitForAWhile_Lesson2) {
  const Packet first = down(alice, enlarged(core.request("MESSAGE", alice)));
  node.wait(2s);
  node.bounce(first);
  up(alice, reply(alice.take(), 200));
  const Packet second = down(alice, enlarged(core.request("MESSAGE", alice)));
  EXPECT_EQ(second.flow.transport, Transport::udp);
  up(alice, reply(second, 200));
  node.wait(10min);
  EXPECT_EQ(down(alice, enlarged(core.request("MESSAGE", alice))).flow.transport, Transport::tcp);
}

TEST_F(Tcp, ACorePeerThatRefusesOurConnectionGetsUdp_MT13) {
  const Packet by_tcp = up(alice, enlarged(alice.request("INVITE")));
  EXPECT_TRUE(by_tcp.top("Via").starts_with("SIP/2.0/TCP 198.51.100.1:5060;"));
  node.bounce(by_tcp);
  const Packet by_udp = core.take();
  EXPECT_EQ(by_udp.flow.transport, Transport::udp);
  EXPECT_EQ(by_udp.bytes, replaced(by_tcp.bytes, "SIP/2.0/TCP", "SIP/2.0/UDP"));
  Leg leg = Leg::of_caller(down(alice, Core::response(by_udp, 200)));
  EXPECT_EQ(up(alice, enlarged(alice.request("ACK", leg))).flow.transport, Transport::udp);
}

TEST_F(Tcp, OnlyUnansweredRequestsAreRepeatedByUdpWhenTheirConnectionEnds_Lesson2) {
  const Packet answered = down(alice, enlarged(core.request("INVITE", alice)));
  up(alice, alice.response(answered, 180));
  const Packet lost = down(alice, enlarged(core.request("MESSAGE", alice)));
  Flow connection = lost.flow;
  connection.stream = StreamId{9};

  Flow anothers = connection;
  anothers.sa_set = {};
  node.close(anothers);
  EXPECT_EQ(node.traffic(), "");

  node.close(connection);
  const Packet by_udp = alice.take();
  EXPECT_EQ(by_udp.flow, towards_alice(Transport::udp));
  EXPECT_EQ(by_udp.bytes, replaced(lost.bytes, "SIP/2.0/TCP", "SIP/2.0/UDP"));
  node.close(connection);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_EQ(up(alice, reply(by_udp, 200)).label(), "200 MESSAGE");
}

TEST_F(Tcp, AnAckAlsoFallsBackToUdp_MT13) {
  Leg leg = Leg::of_caller(down(alice, Core::response(up(alice, alice.request("INVITE")), 200)));
  const Packet by_tcp = up(alice, enlarged(alice.request("ACK", leg)));
  node.bounce(by_tcp);
  EXPECT_EQ(core.take().bytes, replaced(by_tcp.bytes, "SIP/2.0/TCP", "SIP/2.0/UDP"));
}

TEST_F(Tcp, AConfiguredTransportIsTheOnlyOneUsed_MT13) {
  node.settings.next_hops[0].transport = Transport::udp;
  const Packet large = up(alice, enlarged(alice.refresh()));
  EXPECT_EQ(large.flow.transport, Transport::udp);
  node.settings.next_hops[0].transport = Transport::tcp;
  const Packet small = up(bob, bob.refresh());
  EXPECT_EQ(small.flow.transport, Transport::tcp);
  node.bounce(small);
  EXPECT_EQ(outcome(), "ue:504 REGISTER / sip_undeliverable, register_no_next_hop");
}

TEST_F(Tcp, AResponseWhoseConnectionHasClosedStillReachesThePhoneProtected_Lessons2And10) {
  connect(1);
  const Packet lost = down(alice, reply(up(alice, alice.request("MESSAGE")), 200));
  node.bounce(lost);
  const Packet again = alice.take();
  EXPECT_EQ(again.bytes, lost.bytes);
  EXPECT_EQ(again.flow, towards_alice(Transport::udp));
}

TEST_F(Tcp, ACorePeerWhoseConnectionHasClosedIsCalledBackOnceAtItsVia) {
  const Flow connection{Side::core, Transport::tcp, endpoint("198.51.100.1", 5060), endpoint("198.51.100.3", 40000),
                        {},         StreamId{7}};
  node.receive(connection, core.request("MESSAGE", alice).text());
  const Packet lost = up(alice, reply(alice.take(), 200));
  EXPECT_EQ(lost.flow, connection);
  node.bounce(lost);
  const Packet again = core.take();
  EXPECT_EQ(again.flow, (Flow{Side::core, Transport::tcp, connection.local, core.address}));
  node.bounce(again);
  EXPECT_EQ(outcome(), " / sip_undeliverable");
}

TEST_F(Tcp, ABinaryBodyPassesUnchanged_Lesson12) {
  connect(1);
  const std::string sms("\x00\x01\r\n\x00\xff", 6);
  const Sip request = alice.request("MESSAGE").with_body("application/vnd.3gpp.sms", sms);
  EXPECT_EQ(up(alice, request.without("Content-Length").plus("l", "6")).body, sms);
  EXPECT_EQ(down(alice, core.request("MESSAGE", alice).with_body("application/vnd.3gpp.sms", sms)).body, sms);
}

}  // namespace
}  // namespace pcscf::test
