#include <gtest/gtest.h>
#include <netinet/in.h>

#include "common/plane/sharding.hpp"
#include "tests/dataplane/live/places.hpp"
#include "tests/dataplane/live/running_path.hpp"
#include "tests/dataplane/support/delaying_engine.hpp"
#include "tests/dataplane/support/reference_esp.hpp"

namespace pcscf::dataplane {
namespace {

struct DelayingEngines : crypto::EngineFactory {
  std::unique_ptr<crypto::Engine> make_engine(unsigned /*shard*/) override {
    return std::make_unique<DelayingEngine>(16, 7);
  }
};

// The peer's kernel has no SA, so its raw socket gets and sends the ESP packets, and it does the fragmenting.
void exchange_esp(const Settings& settings, const MakeEngines& engines = crypto::make_engine_factory) {
  const Lab lab;
  RunningPath path(settings, engines);
  for (const IpAddress& ue : {ue_v4.address, ue_v6.address}) {
    const SaSetSpec spec = sa_set_spec({0, ue.is_v4() ? 1U : 2U}, ue);
    const Flow out = flow_to_ue(spec);
    const unsigned owner = shard_of(bucket_of(ue), settings.shards);
    path.on_shard(owner, [&](Shard& shard) { EXPECT_TRUE(shard.install(spec)); });
    const Socket peer = lab.peer_socket(Endpoint{ue}, SOCK_RAW, IPPROTO_ESP);
    const auto expect_sent = [&](const std::string& text) {
      const ReferenceOpened opened = reference_open(spec.keys, peer.receive().bytes).value();
      EXPECT_EQ(opened.spi, spec.ue.server_spi);
      EXPECT_TRUE(opened.padded == reference_pad(udp_datagram(out.local, out.remote, text)));
    };

    uint32_t sequence = 0;
    for (const size_t size : {1, 1000, 1450, 2500, 32768}) {
      const std::string text = text_of_size(size);
      peer.send({spec.local_address}, reference_message(spec, ++sequence, text));
      const Delivery delivery = path.next();
      EXPECT_TRUE(delivery.text == text);
      EXPECT_EQ(delivery.flow, flow_from_ue(spec));
      EXPECT_EQ(delivery.shard, owner);
      path.send(out, text, owner);
      expect_sent(text);
    }

    path.on_shard(owner, [&](Shard& shard) {
      for (int count = 0; count < 20; ++count) shard.send(out, "before removal");
      shard.remove(spec.id);
      shard.send(out, "after removal");
    });
    for (int count = 0; count < 20; ++count) expect_sent("before removal");
    peer.send({spec.local_address}, reference_message(spec, ++sequence, "after removal"));
  }
  EXPECT_TRUE(path.reaches(Counter::esp_unknown_spi, 2));
  EXPECT_EQ(path.count(Counter::esp_no_sa), 2U);
  EXPECT_EQ(path.count(Counter::udp_sent), 0U);
}

LIVE_TEST(EspOnTheWire, GoesBothWaysWholeAndInFragments_SA03_SA24) { exchange_esp(lab_settings()); }

LIVE_TEST(EspOnTheWire, WorksWithCryptodevOnThreeShards) {
  Settings settings = lab_settings();
  settings.engine = crypto::EngineKind::cryptodev;
  settings.crypto_device = "crypto_openssl";
  settings.shards = 3;
  exchange_esp(settings);
}

LIVE_TEST(EspOnTheWire, WorksWithASlowAsynchronousEngine) {
  exchange_esp(lab_settings(),
               [](const crypto::EngineSettings&, unsigned) { return std::make_unique<DelayingEngines>(); });
}

LIVE_TEST(EspOnTheWire, IsTakenLastFragmentFirstButNotTwiceNorForged_SA22_SA24) {
  const Lab lab;
  RunningPath path;
  const SaSetSpec spec = sa_set_spec({0, 1}, ue_v4.address);
  path.on_shard(0, [&](Shard& shard) { shard.install(spec); });
  const Socket wire = lab.peer_socket("ue0");
  const auto send_backwards = [&](const Octets& packet) {
    auto fragments = ip_fragments({spec.ue_address, spec.local_address, Protocol::esp}, packet, 1500);
    for (; !fragments.empty(); fragments.pop_back()) wire.send(ethernet_frame(fragments.back()));
  };
  Octets packet = reference_message(spec, 1, text_of_size(4000));
  send_backwards(packet);
  EXPECT_EQ(path.next().text, text_of_size(4000));
  send_backwards(packet);
  EXPECT_TRUE(path.reaches(Counter::esp_replay, 1));
  ++packet[7];
  send_backwards(packet);
  EXPECT_TRUE(path.reaches(Counter::esp_bad_icv, 1));
  EXPECT_EQ(path.count(Counter::esp_received), 1U);
}

LIVE_TEST(EspOnTheWire, LosesNothingOfThousandsSentBetweenTwoPolls) {
  const Lab lab;
  RunningPath path;
  expect_round_trip(path, lab.peer_socket(ue_v4, SOCK_DGRAM), Side::access, access_v4);
  const SaSetSpec spec = sa_set_spec({0, 1}, ue_v4.address);
  const auto peer_received = [&] { return std::stoi(lab.peer_shell("awk '/ue0:/ { print $3 }' /proc/net/dev")); };
  const int before = peer_received();
  path.on_shard(0, [&](Shard& shard) {
    shard.install(spec);
    for (int count = 0; count < 5000; ++count) shard.send(flow_to_ue(spec), "retransmission");
  });
  EXPECT_TRUE(path.reaches(Counter::esp_sent, 5000));
  EXPECT_TRUE(eventually([&] { return peer_received() >= before + 5000; }));
}

}  // namespace
}  // namespace pcscf::dataplane
