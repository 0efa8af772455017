#include <gtest/gtest.h>
#include <netinet/in.h>

#include "dataplane/wire/checksum.hpp"
#include "tests/dataplane/live/places.hpp"
#include "tests/dataplane/live/running_path.hpp"

namespace pcscf::dataplane {
namespace {

LIVE_TEST(TheTwin, AnswersEachPingOnceEvenInFragments) {
  const Lab lab;
  RunningPath path;
  for (const auto& [local, remote] : {std::pair{access_v4, ue_v4}, {core_v6, server_v6}}) {
    const bool v4 = local.address.is_v4();
    const Socket peer = lab.peer_socket(Endpoint{remote.address}, SOCK_RAW, v4 ? int{IPPROTO_ICMP} : IPPROTO_ICMPV6);
    for (const size_t size : {64, 4000, 72}) {
      Octets echo(size, 0);
      echo[0] = v4 ? 8 : 128;
      if (v4) store16(&echo[2], ones_sum(echo) ^ 0xffffU);
      peer.send({local.address}, echo);
      Octets reply;
      while (reply.empty() || reply[0] != (v4 ? 0 : 129)) reply = peer.receive().bytes;
      EXPECT_EQ(reply.size(), size);
    }
  }
  EXPECT_EQ(path.count(Counter::ip_reassembled), 2U);
}

LIVE_TEST(TheTwin, CarriesTheHostsOwnUdpAndTcp) {
  const Lab lab;
  RunningPath path;
  const Endpoint service{core_v4.address, Port{4000}};
  const Socket udp(service, SOCK_DGRAM);
  lab.peer_socket(server_v4, SOCK_DGRAM).send(service, "datagram");
  EXPECT_EQ(udp.receive_text(), "datagram");

  const Socket listener(service, SOCK_STREAM);
  ASSERT_EQ(listen(listener.descriptor(), 1), 0);
  EXPECT_TRUE(lab.peer_socket(server_v4, SOCK_STREAM).connect(service));
}

LIVE_TEST(TheTwin, NeverSeesClearTextForAProtectedPort_SA05) {
  const Lab lab;
  RunningPath path;
  const Socket wildcard(endpoint("::", 6100), SOCK_DGRAM);
  for (const auto& [local, remote] : {std::pair{access_v4, ue_v4}, {access_v6, ue_v6}, {core_v4, server_v4}}) {
    const Socket peer = lab.peer_socket(remote, SOCK_DGRAM);
    for (const size_t size : {10, 3000}) peer.send({local.address, Port{6100}}, text_of_size(size));
  }
  const Socket wire = lab.peer_socket("ue0");
  wire.send(ethernet_frame(udp_packet(ue_v4, endpoint("255.255.255.255", 6100), "broadcast")));
  Octets segment(24);
  store16(&segment[2], 6100);
  for (const Octets& fragment : ip_fragments({ue_v4.address, access_v4.address, Protocol::tcp}, segment, 28)) {
    wire.send(ethernet_frame(fragment));
  }
  EXPECT_TRUE(path.reaches(Counter::clear_on_protected_port, 8));

  // Fragments within a fragmented packet would have the kernel put together what we did not.
  const Endpoint target{access_v6.address, Port{6100}};
  const IpHeader inner{ue_v6.address, target.address, Protocol::udp, false, 0, 1};
  uint32_t id = 2;
  for (const Octets& part : ip_fragments(inner, udp_datagram(ue_v6, target, text_of_size(300)), 248)) {
    const IpHeader outer{inner.source, inner.destination, Protocol{IPPROTO_FRAGMENT}, false, 0, id++};
    for (const Octets& fragment : ip_fragments(outer, ConstBytes(part).subspan(40), 128))
      wire.send(ethernet_frame(fragment));
  }
  EXPECT_TRUE(path.reaches(Counter::ip_bad_extension, 2));
  EXPECT_FALSE(wildcard.has_data());
}

LIVE_TEST(TheTwin, SendsNothingInClearFromAProtectedPort_SA05) {
  const Lab lab;
  RunningPath path;
  const Socket peer = lab.peer_socket(ue_v4, SOCK_DGRAM);
  Socket({access_v4.address, Port{5100}}, SOCK_DGRAM).send(ue_v4, "leak");
  Socket({access_v4.address, Port{4000}}, SOCK_DGRAM).send(ue_v4, "fine");
  EXPECT_EQ(peer.receive_text(), "fine");
  EXPECT_TRUE(path.reaches(Counter::clear_from_protected_port, 1));
}

}  // namespace
}  // namespace pcscf::dataplane
