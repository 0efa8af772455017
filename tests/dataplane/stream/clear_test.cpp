#include <sys/resource.h>

#include "tests/dataplane/stream/peers.hpp"

namespace pcscf::dataplane {
namespace {

const Flow to_server{Side::core, Transport::tcp, core_v4, server_v4};

Settings on_shards(unsigned shards) {
  Settings settings = lab_settings();
  settings.shards = shards;
  return settings;
}

LIVE_TEST(ClearTcp, CarriesMessagesOnBothSidesOnTheUesShardAndReportsTheEnd) {
  const Lab lab;
  RunningPath path(on_shards(3));
  for (const auto& [local, remote] :
       {std::pair{core_v4, server_v4}, {core_v6, server_v6}, {access_v4, ue_v4}, {access_v6, ue_v6}}) {
    const Side side = remote.port == ue_v4.port ? Side::access : Side::core;
    Delivery delivery{};
    {
      const Socket peer = connect_peer(lab, remote, local);
      for (const size_t size : {2, 3000, 32768}) delivery = expect_echo(path, peer, size);
      EXPECT_EQ(
          delivery.flow,
          (Flow{side, Transport::tcp, local, {remote.address, delivery.flow.remote.port}, {}, delivery.flow.stream}));
    }
    EXPECT_EQ(path.next_closed(), delivery.flow);
    if (side == Side::core) continue;
    EXPECT_EQ(delivery.shard, shard_of(bucket_of(remote.address), 3));
    path.send(delivery.flow, "late\n", delivery.shard);
    EXPECT_EQ(path.next_undelivered().flow, delivery.flow);
  }
  EXPECT_TRUE(path.reaches(Counter::tcp_closed_by_peer, 4));
}

LIVE_TEST(ClearTcp, FramesAcrossSegmentsAndThenHoldsNoBuffer) {
  const Lab lab;
  RunningPath path;
  const Socket peer = connect_peer(lab, ue_v4, access_v4);
  write_text(peer, "one\ntwo\nthr");
  EXPECT_TRUE(path.reaches(Counter::tcp_buffered_bytes, 3));
  write_text(peer, "ee\n");
  for (const char* text : {"one\n", "two\n", "three\n"}) EXPECT_EQ(path.next().text, text);
  EXPECT_TRUE(eventually([&] { return path.count(Counter::tcp_buffered_bytes) == 0; }));

  const Time start = steady_now();
  const uint64_t rests = path.count(Counter::shard_rests);
  ASSERT_TRUE(eventually([&] { return path.count(Counter::shard_rests) > rests + 100; }));
  EXPECT_GT(steady_now() - start, Duration{30}) << "an open connection keeps the shard spinning";
}

LIVE_TEST(CoreTcp, IsOpenedOnDemandReusedAndSteeredToTheOwnerAndBack) {
  const Lab lab;
  RunningPath path(on_shards(3));
  const Socket listener = listening(lab.peer_socket(server_v4, SOCK_STREAM));
  Flow flow;
  {
    path.send(to_server, "a\n", 1);
    const Socket server = listener.accept();
    path.send(to_server, "b\n", 1);
    EXPECT_EQ(read_text(server, 4), "a\nb\n");
    for (unsigned owner = 0; owner < 3; ++owner) {
      write_text(server, std::to_string(owner) + '\n');
      const Delivery delivery = path.next();
      flow = delivery.flow;
      EXPECT_EQ(delivery.shard, owner);
      EXPECT_EQ(flow, over_tcp(to_server, flow.stream));
      path.send(flow, "reply\n", owner);
      EXPECT_EQ(read_text(server, 6), "reply\n");
    }
  }
  EXPECT_TRUE(path.reaches(Counter::tcp_closed_by_peer, 1));
  path.send(flow, "late\n", 2);
  const Delivery returned = path.next_undelivered();
  EXPECT_EQ(returned.shard, 2U);
  EXPECT_EQ(returned.flow, flow);
  EXPECT_EQ(path.count(Counter::tcp_connected), 1U);
  path.send(to_server, "c\n", 1);
  EXPECT_EQ(read_text(listener.accept(), 2), "c\n");
}

LIVE_TEST(CoreTcp, NeverLeavesFromAProtectedPort) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.protected_ports = {Port{6100}, Port{40000}, Port{40001}, Port{40002}};
  shell("echo 40000 40003 > /proc/sys/net/ipv4/ip_local_port_range");
  RunningPath path(settings);
  const Socket listener = listening(lab.peer_socket(server_v4, SOCK_STREAM));
  path.send(to_server, "a\n");
  EXPECT_EQ(read_text(listener.accept(), 2), "a\n");
}

void expect_each_returned(const Flow& flow, Duration connect_timeout, Counter reason) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.tcp.connect_timeout = connect_timeout;
  RunningPath path(settings);
  shell("ip neighbour add 198.51.100.9 lladdr 02:00:00:00:00:99 dev pcscf-core");
  path.on_shard(0, [&](Shard& shard) {
    for (const char* text : {"a\n", "b\n"}) shard.send(flow, text);
  });
  for (const char* text : {"a\n", "b\n"}) {
    const Delivery returned = path.next_undelivered();
    EXPECT_EQ(returned.text, text);
    EXPECT_EQ(returned.flow, flow);
  }
  EXPECT_EQ(path.count(reason), 1U);
}

LIVE_TEST(CoreTcp, ARefusalReturnsEachMessageAtOnce_MT13) {
  expect_each_returned(to_server, std::chrono::hours(1), Counter::tcp_connect_failed);
}

LIVE_TEST(CoreTcp, SilenceReturnsEachMessageAfterTheTimeout_MT13) {
  expect_each_returned({Side::core, Transport::tcp, core_v4, endpoint("198.51.100.9", 5060)}, Duration{100},
                       Counter::tcp_connect_timeout);
}

LIVE_TEST(ClearTcp, AnUnfinishedOrUnframedMessageCostsOnlyItsConnection) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.tcp.message_timeout = std::chrono::seconds(2);
  RunningPath path(settings);
  const auto connect = [&] { return connect_peer(lab, ue_v4, access_v4); };
  const Socket good = connect(), slow = connect(), refused = connect(), endless = connect();
  write_text(good, "\r");
  write_text(slow, "half");
  write_text(refused, "!\nnever delivered\n");
  EXPECT_EQ(path.next().text, "!\n");
  EXPECT_EQ(read_text(refused, 100), "refused\n");
  write_text(endless, text_of_size(max_message_size));
  EXPECT_TRUE(ends(endless) && ends(slow));
  EXPECT_EQ(path.count(Counter::tcp_unframed), 2U);
  EXPECT_EQ(path.count(Counter::tcp_message_timeout), 1U);
  write_text(good, "\n");
  EXPECT_EQ(path.next().text, "\r\n");
}

LIVE_TEST(ClearTcp, AFullSendBufferReturnsWhatDoesNotFitAndLosesNothingElse) {
  const Lab lab;
  RunningPath path;
  const Socket deaf = connect_peer(lab, ue_v4, access_v4);
  const Flow flow = expect_echo(path, deaf).flow;
  const std::string line = line_of_size(30000);
  size_t sent = 0;
  for (; path.count(Counter::tcp_send_full) == 0 && sent < 1000; ++sent) path.send(flow, line);
  EXPECT_TRUE(path.next_undelivered().text == line);
  expect_echo(path, connect_peer(lab, ue_v4, access_v4));
  while (--sent > 0) ASSERT_TRUE(read_text(deaf, line.size()) == line);
  expect_echo(path, deaf);
}

LIVE_TEST(ClearTcp, TheLongestStalledGiveWayWhenTheShardsBuffersAreFull) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.tcp.buffer_megabytes = 1;
  RunningPath path(settings);
  std::vector<Socket> stalled;
  const std::string start = text_of_size(30000);
  for (size_t count = 1; count <= 35; ++count) {
    stalled.push_back(connect_peer(lab, ue_v4, access_v4));
    write_text(stalled.back(), start);
    ASSERT_TRUE(count == 35 || path.reaches(Counter::tcp_buffered_bytes, count * start.size()));
  }
  EXPECT_TRUE(ends(stalled.front()));
  write_text(stalled.back(), "\n");
  EXPECT_EQ(path.next().text.size(), start.size() + 1);
  EXPECT_EQ(path.count(Counter::tcp_buffers_full), 1U);
}

LIVE_TEST(ClearTcp, AnIdleConnectionClosesUnlessItIsHeld_REG25) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.tcp.idle = std::chrono::seconds(2);
  RunningPath path(settings);
  const Socket held = connect_peer(lab, ue_v4, access_v4);
  const StreamId stream = expect_echo(path, held).flow.stream;
  path.on_shard(0, [&](Shard& shard) { shard.hold(stream, true); });
  EXPECT_TRUE(ends(connect_peer(lab, ue_v4, access_v4)));
  expect_echo(path, held);
  path.on_shard(0, [&](Shard& shard) { shard.hold(stream, false); });
  EXPECT_TRUE(ends(held));
  EXPECT_EQ(path.count(Counter::tcp_closed_idle), 2U);
}

LIVE_TEST(ClearTcp, IsLimitedForEachSourceAndLeavesHalfToTheCoreAndSas) {
  const Lab lab;
  Settings settings = lab_settings();
  settings.tcp.max_connections = 6;
  settings.tcp.max_per_source = 2;
  RunningPath path(settings);
  std::vector<Socket> peers;
  const auto is_taken = [&](const Endpoint& from, const Endpoint& to) {
    const uint64_t accepted = path.count(Counter::tcp_accepted);
    peers.push_back(lab.peer_socket(Endpoint{from.address}, SOCK_STREAM));
    peers.back().connect(to);
    EXPECT_TRUE(eventually([&] { return path.count(Counter::tcp_accepted) > accepted || peers.back().has_data(); }));
    return path.count(Counter::tcp_accepted) > accepted;
  };
  for (const bool taken : {true, true, false}) EXPECT_EQ(is_taken(ue_v4, access_v4), taken);
  for (const bool taken : {true, false}) EXPECT_EQ(is_taken(ue_v6, access_v6), taken);
  for (const bool taken : {true, true, true, false}) EXPECT_EQ(is_taken(server_v4, core_v4), taken);
  EXPECT_EQ(path.count(Counter::tcp_source_limit), 1U);
  EXPECT_EQ(path.count(Counter::tcp_connection_limit), 2U);
}

LIVE_TEST(ClearTcp, RaisesTheLimitOnOpenFiles) {
  const Lab lab;
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = 256;
  setrlimit(RLIMIT_NOFILE, &limit);
  const RunningPath path;
  getrlimit(RLIMIT_NOFILE, &limit);
  EXPECT_GE(limit.rlim_cur, std::min<rlim_t>(limit.rlim_max, TcpSettings{}.max_connections));
}

}  // namespace
}  // namespace pcscf::dataplane
