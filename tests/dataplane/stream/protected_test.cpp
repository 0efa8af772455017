#include <netinet/tcp.h>

#include "dataplane/wire/checksum.hpp"
#include "dataplane/wire/tcp.hpp"
#include "tests/dataplane/stream/peers.hpp"

namespace pcscf::dataplane {
namespace {

void expect_both_directions(RunningPath& path, const Phone& phone, const SaSetSpec& spec, unsigned shards = 1) {
  const unsigned owner = shard_of(bucket_of(spec.ue_address), shards);
  const Socket client = phone.connect();
  for (const size_t size : {2500, 2, 32768}) {
    const Delivery delivery = expect_echo(path, client, size);
    EXPECT_EQ(delivery.flow, over_tcp(flow_from_ue(spec), delivery.flow.stream));
    EXPECT_EQ(delivery.shard, owner);
  }
  const Socket listener = listening(phone.socket(spec.ue.server));
  path.send(over_tcp(flow_to_ue(spec)), "a\n", owner);
  const Socket server = listener.accept();
  path.send(over_tcp(flow_to_ue(spec)), "b\n", owner);
  EXPECT_EQ(read_text(server, 4), "a\nb\n");
  const Flow flow = expect_echo(path, server, 9000).flow;
  EXPECT_EQ(flow, over_tcp(flow_to_ue(spec), flow.stream));
}

bool all_gone(RunningPath& path) {
  return eventually([&] { return path.count(Counter::tcp_connections) == 0 && kernel_connections() == 0; });
}

LIVE_TEST(TcpInEsp, GoesBothWaysInBothModesInFullButUnfragmentedPackets_SA04_SA38) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.shards = 3;
  RunningPath path(settings);
  uint32_t slot = 0;
  for (const EspMode mode : {EspMode::transport, EspMode::udp_tunnel}) {
    for (const IpAddress& ue : {ue_v4.address, ue_v6.address}) {
      SaSetSpec spec = sa_set_spec({slot++, 1}, ue);
      spec.mode = mode;
      install(path, spec, 3);
      const Phone phone(lab, spec);
      expect_both_directions(path, phone, spec, 3);
      for (const size_t largest : {phone.largest_sent.load(), phone.largest_received.load()}) {
        EXPECT_TRUE(largest > 1500 - 16 && largest <= 1500) << largest;
      }
      EXPECT_TRUE(all_gone(path));
    }
  }
  EXPECT_EQ(path.count(Counter::tcp_segments_split), 0U);
}

LIVE_TEST(TcpInEsp, PortsAreFreeAtOnceAtBothEndsAfterAFin) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec spec = sa_set_spec({0, 1}, ue_v4.address);
  install(path, spec);
  const Phone phone(lab, spec);
  for (int round = 0; round < 3; ++round) {
    expect_both_directions(path, phone, spec);
    EXPECT_TRUE(all_gone(path));
    EXPECT_TRUE(eventually([&] { return phone.connections() == 0; }));
  }
}

LIVE_TEST(TcpInEsp, OnePairSharesOnePortBetweenBothDirections_SA42) {
  const Lab lab;
  RunningPath path;
  SaSetSpec spec = sa_set_spec({0, 1}, ue_v4.address);
  spec.one_pair = true;
  spec.local = {Port{6100}, Port{6100}, Spi{500}, Spi{500}};
  spec.ue.client_spi = spec.ue.server_spi;
  install(path, spec);
  expect_both_directions(path, Phone(lab, spec), spec);

  spec.id = {1, 1};
  spec.local.client_spi = spec.local.server_spi = Spi{501};
  spec.ue.client = spec.ue.server = Port{7010};
  install(path, spec);
  const Phone phone(lab, spec);
  const Socket only = phone.connect();
  expect_echo(path, only);
  path.send(over_tcp(flow_to_ue(spec)), "a\n");
  EXPECT_EQ(read_text(only, 2), "a\n");
}

LIVE_TEST(TcpInEsp, ANewSynReplacesAForgottenConnectionOfTheSameSetOrAnother) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec first = sa_set_spec({0, 1}, ue_v4.address);
  const SaSetSpec second = sa_set_spec({1, 1}, ue_v4.address);
  install(path, first);
  install(path, second);
  Phone phone(lab, first);
  std::optional<Flow> earlier;
  for (const SaSetSpec& spec : {first, first, second, first}) {
    phone.use(spec);
    Socket client = phone.connect();
    const Flow flow = expect_echo(path, client).flow;
    EXPECT_EQ(flow.sa_set, spec.id);
    if (earlier) {
      path.send(*earlier, "for the earlier one\n");
      EXPECT_EQ(path.next_undelivered().flow, *earlier);
    }
    earlier = flow;
    write_text(client, "half of a ");
    EXPECT_TRUE(path.reaches(Counter::tcp_buffered_bytes, 10));
    // In repair mode it closes without a word.
    const int on = 1;
    ASSERT_EQ(setsockopt(client.descriptor(), IPPROTO_TCP, TCP_REPAIR, &on, sizeof on), 0);
  }
  EXPECT_EQ(path.count(Counter::tcp_replaced), 3U);
}

LIVE_TEST(TcpInEsp, ASegmentOfAnotherSetNeverEntersAConnection) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec first = sa_set_spec({0, 1}, ue_v4.address);
  const SaSetSpec second = sa_set_spec({1, 1}, ue_v4.address);
  install(path, first);
  install(path, second);
  Phone phone(lab, first);
  // The connection moves to the newer set and is replaced; then to the older, which leaves ours alone.
  for (const auto& [own, other] : {std::pair{first, second}, {second, first}}) {
    phone.use(own);
    const Socket client = phone.connect();
    Flow flow = expect_echo(path, client).flow;
    flow.sa_set = other.id;
    path.send(flow, "for the other set\n");
    EXPECT_EQ(path.next_undelivered().flow, flow);
    phone.use(other);
    write_text(client, "under the other set\n");
    EXPECT_TRUE(ends(client));
    EXPECT_EQ(path.count(Counter::tcp_replaced), 1U);
  }
  EXPECT_GE(path.count(Counter::tcp_wrong_set), 2U);
  EXPECT_EQ(path.count(Counter::tcp_received), 2U);
}

Octets bare_segment(const Flow& flow, uint32_t sequence, uint32_t acknowledged, uint8_t flags,
                    std::string_view text = "") {
  Octets segment(20);
  store16(&segment[0], number(flow.remote.port));
  store16(&segment[2], number(flow.local.port));
  store32(&segment[4], sequence);
  store32(&segment[8], acknowledged);
  store16(&segment[12], 0x5000U | flags);
  store16(&segment[14], 60000);
  segment.insert(segment.end(), text.begin(), text.end());
  store16(&segment[16],
          ones_sum(segment, pseudo_header_sum(flow.remote.address, flow.local.address, Protocol::tcp, segment.size())) ^
              0xffffU);
  return segment;
}

LIVE_TEST(TcpInEsp, WhatWaitsInTheAcceptQueueIsNotTakenForTheNextSet) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec first = sa_set_spec({0, 1}, ue_v4.address);
  const SaSetSpec second = sa_set_spec({1, 1}, ue_v4.address);
  install(path, first);
  install(path, second);
  const Socket wire = lab.peer_socket(Endpoint{ue_v4.address}, SOCK_RAW, IPPROTO_ESP);
  uint32_t sequence = 0;
  const auto send = [&](const SaSetSpec& spec, uint32_t acknowledged, std::string_view text = "") {
    const Octets segment = text.empty() ? bare_segment(flow_from_ue(spec), 100, 0, TcpSegment::syn)
                                        : bare_segment(flow_from_ue(spec), 101, acknowledged, TcpSegment::ack, text);
    wire.send({spec.local_address},
              reference_seal(spec.keys, spec.local.server_spi, ++sequence, reference_pad(segment, 6)));
  };
  const auto await_syn = [&](const SaSetSpec& spec) {
    for (;;) {
      const auto opened = reference_open(spec.keys, wire.receive().bytes);
      if (opened && (opened->padded[13] & TcpSegment::syn) != 0) return load32(&opened->padded[4]) + 1;
    }
  };
  send(first, 0);
  const uint32_t acknowledged = await_syn(first);
  // The shard is busy here, so it takes both in one burst, before it can accept.
  path.on_shard(0, [&](Shard&) {
    send(first, acknowledged, "first\n");
    send(second, 0);
  });
  send(second, await_syn(second), "second\n");
  for (bool done = false; !done;) {
    const Delivery delivery = path.next();
    done = delivery.text == "second\n";
    EXPECT_EQ(delivery.flow.sa_set, done ? second.id : first.id);
  }
}

LIVE_TEST(TcpInEsp, RemovingTheSetSendsWhatIsQueuedThenClosesAndLeavesNothing) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.tcp.idle = Duration{10};
  RunningPath path(settings);
  // First a UE that closes in turn, then one that does not.
  for (const uint32_t generation : {1, 3}) {
    const SaSetSpec spec = sa_set_spec({0, generation}, ue_v6.address);
    const SaSetSpec next = sa_set_spec({0, generation + 1}, address("2001:db8:a::9"));
    install(path, spec);
    const Phone phone(lab, spec);
    const Socket listener = listening(phone.socket(spec.ue.server));
    const Socket client = phone.connect();
    const Flow flow = expect_echo(path, client).flow;
    EXPECT_TRUE(ends(connect_peer(lab, ue_v4, access_v4))) << "only a clear connection is closed for being idle";
    const std::string answer = line_of_size(20000);
    path.on_shard(0, [&](Shard& shard) {
      shard.send(flow, answer);
      shard.send(over_tcp(flow_to_ue(spec)), "notify\n");
      shard.remove(spec.id);
      EXPECT_TRUE(shard.install(next));
      shard.remove(next.id);
      shard.send(over_tcp(flow_to_ue(spec)), "too late\n");
    });
    EXPECT_EQ(path.next_undelivered().text, "too late\n");
    const Socket server = listener.accept();
    EXPECT_TRUE(read_text(client, 30000) == answer);
    EXPECT_EQ(read_text(server, 100), "notify\n");
    const uint64_t received = path.count(Counter::tcp_received);
    send(client.descriptor(), "x\n", 2, MSG_NOSIGNAL);
    if (generation == 1) {
      for (const Socket* socket : {&client, &server}) shutdown(socket->descriptor(), SHUT_WR);
    }
    EXPECT_TRUE(eventually([&] { return path.count(Counter::esp_sa_sets) == 0 && phone.connections() == 0; }));
    EXPECT_EQ(shell("tail -n +2 /proc/net/tcp6 | grep -vc ' 0A ' || true"), "0\n");
    EXPECT_EQ(path.count(Counter::tcp_received), received);
  }
}

LIVE_TEST(TcpInEsp, APhoneThatRefusesOrIgnoresOurSynGetsItsMessageReturned) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec spec = sa_set_spec({0, 1}, ue_v4.address);
  install(path, spec);
  Phone phone(lab, spec);
  EXPECT_FALSE(phone.socket(spec.ue.server).connect({spec.local_address, spec.local.client}));
  for (const Counter reason : {Counter::tcp_connect_failed, Counter::tcp_connect_timeout}) {
    path.send(over_tcp(flow_to_ue(spec)), "invite\n");
    EXPECT_EQ(path.next_undelivered().flow, over_tcp(flow_to_ue(spec)));
    EXPECT_EQ(path.count(reason), 1U);
    phone.unreachable = true;
  }
}

LIVE_TEST(TcpInEsp, FollowsRouteMtusAndIcmpTooBig) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.shards = 2;
  RunningPath path(settings);
  shell("ip route add 192.0.2.2 dev pcscf-access mtu 1400; ip route add 2001:db8:a::2 dev pcscf-access mtu 1400");
  uint32_t slot = 0;
  for (const auto& [local, ue] : {std::pair{access_v4, ue_v4}, {access_v6, ue_v6}}) {
    const bool v4 = ue.address.is_v4();
    const SaSetSpec spec = sa_set_spec({slot++, 1}, ue.address);
    install(path, spec, 2);
    const Socket udp = lab.peer_socket(ue, SOCK_DGRAM);
    EXPECT_TRUE(eventually([&] {
      const uint64_t fragments = path.count(Counter::ip_fragments_sent);
      expect_round_trip(path, udp, Side::access, local, 1400);
      return path.count(Counter::ip_fragments_sent) > fragments;
    }));
    Phone phone(lab, spec);
    const Socket client = phone.connect();
    expect_echo(path, client, 9000);
    EXPECT_LE(std::max(phone.largest_sent.load(), phone.largest_received.load()), 1400U);

    Octets report = from_hex(v4 ? "0304000000000514" : "0200000000000514");
    for (const uint8_t byte : ip_packet({local.address, ue.address, Protocol::esp}, Octets(8))) report.push_back(byte);
    if (v4) store16(&report[2], ones_sum(report) ^ 0xffffU);
    lab.peer_socket(Endpoint{ue.address}, SOCK_RAW, v4 ? int{IPPROTO_ICMP} : IPPROTO_ICMPV6)
        .send({local.address}, report);
    EXPECT_TRUE(path.reaches(Counter::ip_path_mtu_learnt, slot));
    phone.largest_received = 0;
    expect_echo(path, client, 9000);
    EXPECT_TRUE(phone.largest_received > 1300 - 16 && phone.largest_received <= 1300) << phone.largest_received;
  }
}

LIVE_TEST(AProtectedPort, IsReachedInClearFromNoInterfaceAndSendsNothingInClear_SA05) {
  const Lab lab;
  RunningPath path;
  shell("ip link set lo up");
  // A further interface of the host, which the fast path knows nothing of.
  const Descriptor ours = present_namespace();
  lab.peer_shell("ip link add other type veth peer name other netns /proc/$PPID/fd/" + std::to_string(ours.get()) +
                 "; ip address add 203.0.113.2/24 dev other;"
                 "ip address add 2001:db8:f::2/64 dev other nodad; ip link set other up");
  shell(
      "echo 0 > /proc/sys/net/ipv6/conf/other/accept_dad; ip address add 203.0.113.1/24 dev other;"
      "ip address add 2001:db8:f::1/64 dev other nodad; ip link set other up");
  const auto opened = [] { return shell("awk '/^Tcp: [0-9]/ { print $7 }' /proc/net/snmp"); };
  const auto try_to_connect = [](const Socket& socket, const Endpoint& to) {
    const timeval patience{0, 100'000};
    setsockopt(socket.descriptor(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    EXPECT_FALSE(socket.connect(to)) << to.to_string();
  };
  for (const auto& [local, ue, server] : {std::tuple{access_v4, ue_v4, server_v4}, {access_v6, ue_v6, server_v6}}) {
    const bool v4 = local.address.is_v4();
    const Endpoint target{local.address, Port{6100}};
    const Endpoint open_to_all{local.address, Port{4000}};
    const Socket control = listening(Socket(open_to_all, SOCK_STREAM));
    const std::string route = "ip route replace " + local.address.to_string();
    const Endpoint outsider = endpoint(v4 ? "203.0.113.2" : "2001:db8:f::2", 0);
    try_to_connect(Socket({local.address}, SOCK_STREAM), target);
    connected(Socket({local.address}, SOCK_STREAM), open_to_all);
    try_to_connect(lab.peer_socket(ue, SOCK_STREAM), target);
    lab.peer_shell(route + " via " + (v4 ? core_v4 : core_v6).address.to_string());
    try_to_connect(lab.peer_socket(server, SOCK_STREAM), target);
    lab.peer_shell(route + (v4 ? " via 203.0.113.1" : " via 2001:db8:f::1"));
    connect_peer(lab, outsider, open_to_all);
    try_to_connect(lab.peer_socket(outsider, SOCK_STREAM), target);

    try_to_connect(Socket({local.address, Port{5100}}, SOCK_STREAM), ue);
  }
  EXPECT_TRUE(eventually([&] { return path.count(Counter::tcp_no_sa) >= 2; }));
  EXPECT_GE(path.count(Counter::clear_on_protected_port), 2U);
  EXPECT_GE(path.count(Counter::ip_wrong_side), 2U);
  EXPECT_TRUE(eventually([&] { return opened() == "4\n"; }))
      << "only the four to port 4000 were answered: " << opened();
}

}  // namespace
}  // namespace pcscf::dataplane
