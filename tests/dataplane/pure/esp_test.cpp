#include <gtest/gtest.h>

#include <set>

#include "dataplane/esp/esp_processor.hpp"
#include "tests/dataplane/support/delaying_engine.hpp"
#include "tests/dataplane/support/reference_esp.hpp"

namespace pcscf::dataplane {
namespace {

class Esp : public testing::Test {
 protected:
  static constexpr uint32_t max_sets = 500'000;

  struct Packet {
    Octets bytes;
    EspJob job;
  };

  Esp() { EXPECT_TRUE(esp_.install(spec_)); }

  void finish_jobs() {
    std::array<crypto::Job*, 8> finished{};
    while (esp_.unfinished() > 0) esp_.run(finished);
  }
  Refusal begin_open(Packet& packet) {
    return esp_.begin_open(packet.job, packet.bytes, spec_.ue_address, spec_.local_address);
  }
  Refusal finish_open(const Packet& packet) {
    finish_jobs();
    EspPayload payload;
    const Refusal refusal = esp_.finish_open(packet.job, payload);
    opened_.assign(payload.bytes.begin(), payload.bytes.end());
    return refusal;
  }
  Refusal open(Octets bytes) {
    Packet packet{std::move(bytes)};
    const Refusal refusal = begin_open(packet);
    return refusal ? refusal : finish_open(packet);
  }
  Refusal open_padded(uint32_t sequence, const Octets& padded) {
    return open(reference_seal(spec_.keys, spec_.local.server_spi, sequence, padded));
  }
  Refusal begin_seal(Packet& packet, const Flow& flow, const Octets& payload, AlgorithmPair algorithms = {}) {
    const EspLayout layout = crypto::esp_layout(algorithms);
    packet.bytes.resize(esp_packet_size(layout, payload.size()));
    std::ranges::copy(payload, &packet.bytes[esp_payload_offset(layout)]);
    return esp_.begin_seal(packet.job, packet.bytes, flow, Protocol::udp, payload.size());
  }
  Octets seal(const Flow& flow, const Octets& payload, AlgorithmPair algorithms = {}) {
    Packet packet;
    EXPECT_FALSE(begin_seal(packet, flow, payload, algorithms));
    finish_jobs();
    return packet.bytes;
  }
  static Octets datagram_on(const Flow& flow, std::string_view text = "hi") {
    return udp_datagram(flow.remote, flow.local, text);
  }

  Counters counters_;
  Random random_{3};
  DelayingEngine engine_{16, 3};
  EspProcessor esp_{engine_, max_sets, counters_, random_};
  SaSetSpec spec_ = sa_set_spec({max_sets - 1, 1}, address("192.0.2.2"));
  Octets opened_;
};

TEST_F(Esp, EachSpiBelongsToThePortThatReceives_SA02) {
  const Octets to_server = datagram_on(flow_from_ue(spec_));
  const Octets to_client = datagram_on(flow_to_ue(spec_));
  EXPECT_FALSE(open(reference_seal(spec_.keys, spec_.local.server_spi, 1, reference_pad(to_server))));
  EXPECT_EQ(opened_, to_server);
  EXPECT_FALSE(open(reference_seal(spec_.keys, spec_.local.client_spi, 1, reference_pad(to_client))));
  EXPECT_EQ(opened_, to_client);
  EXPECT_EQ(reference_open(spec_.keys, seal(flow_to_ue(spec_), to_client)).value().spi, spec_.ue.server_spi);
  EXPECT_EQ(reference_open(spec_.keys, seal(flow_from_ue(spec_), to_client)).value().spi, spec_.ue.client_spi);
}

TEST_F(Esp, SendsFromSequenceOneWithFreshIvsAndStandardPadding_SA23) {
  std::set<Octets> ivs;
  for (uint32_t sequence = 1; sequence <= 40; ++sequence) {
    const Octets payload(sequence, 0x5a);
    const Octets packet = seal(flow_to_ue(spec_), payload);
    const ReferenceOpened opened = reference_open(spec_.keys, packet).value();
    EXPECT_EQ(opened.sequence, sequence);
    EXPECT_EQ(opened.padded, reference_pad(payload));
    EXPECT_TRUE(ivs.emplace(packet.begin() + 8, packet.begin() + 12).second);
  }
}

TEST_F(Esp, EveryPairCarriesEveryPayloadSize) {
  uint32_t slot = 0;
  for (const AlgorithmPair algorithms : algorithm_pairs) {
    spec_ = sa_set_spec({slot++, 1}, address("2001:db8:a::2"), algorithms);
    const SaSetSpec ue{{slot++, 1}, spec_.local_address, spec_.ue_address, spec_.local,
                       spec_.ue,    algorithms,          spec_.keys};
    ASSERT_TRUE(esp_.install(spec_) && esp_.install(ue));
    for (size_t size = 0; size < 36; ++size) {
      const Octets datagram = datagram_on(flow_from_ue(spec_), text_of_size(size));
      ASSERT_FALSE(open(seal(flow_to_ue(ue), datagram, algorithms))) << algorithms.to_string();
      ASSERT_EQ(opened_, datagram);
    }
    esp_.remove(spec_.id);
    esp_.remove(ue.id);
  }
}

TEST_F(Esp, CounterIvsOfTheTwoOutboundSasAreDisjointAndFarFromZero_SA20) {
  constexpr AlgorithmPair gcm{Integrity::null, Cipher::aes_gcm};
  std::set<Octets> ivs;
  for (uint32_t generation = 1; generation <= 20; ++generation) {
    spec_ = sa_set_spec({0, generation}, address("192.0.2.2"), gcm);
    ASSERT_TRUE(esp_.install(spec_));
    for (int count = 0; count < 3; ++count) {
      for (const auto& [flow, range] : {std::pair{flow_to_ue(spec_), 2}, {flow_from_ue(spec_), 3}}) {
        const Octets packet = seal(flow, Octets(8), gcm);
        EXPECT_EQ(packet[8] >> 6, range);
        EXPECT_TRUE(ivs.emplace(packet.begin() + 8, packet.begin() + 16).second);
      }
    }
    esp_.remove(spec_.id);
  }
}

TEST_F(Esp, TheSequenceNumberNeverWraps_SA23) {
  esp_.table().find(spec_.id)->pairs[0].outbound.last_sequence = UINT32_MAX - 1;
  EXPECT_EQ(esp_header_of(seal(flow_to_ue(spec_), Octets(8))).sequence, UINT32_MAX);
  Packet packet;
  for (int count = 0; count < 2; ++count) {
    EXPECT_EQ(begin_seal(packet, flow_to_ue(spec_), Octets(8)), Counter::esp_sequence_exhausted);
  }
}

TEST_F(Esp, ReportsEachLevelOfOutboundWearOnce_SA23) {
  uint32_t& last_sequence = esp_.table().find(spec_.id)->pairs[0].outbound.last_sequence;
  for (const auto& [threshold, wear] : {std::pair{0xf0000000U, SaWear::high}, {UINT32_MAX, SaWear::exhausted}}) {
    last_sequence = threshold - 2;
    seal(flow_to_ue(spec_), Octets(8));
    EXPECT_FALSE(esp_.has_worn_sets());
    seal(flow_to_ue(spec_), Octets(8));
    const std::vector<WornSet> worn = esp_.take_worn_sets();
    ASSERT_EQ(worn.size(), 1U);
    EXPECT_EQ(worn[0].id, spec_.id);
    EXPECT_EQ(worn[0].wear, wear);
  }
}

TEST_F(Esp, OnlyAnAuthenticPacketWearsAnInboundSa_SA23) {
  Octets forged = reference_message(spec_, UINT32_MAX, "hi");
  forged.back() ^= 1;
  EXPECT_EQ(open(forged), Counter::esp_bad_icv);
  EXPECT_FALSE(open(reference_message(spec_, 0xefffffff, "hi")));
  EXPECT_FALSE(esp_.has_worn_sets());
  for (const uint32_t sequence : {0xf0000000U, 0xf0000001U})
    EXPECT_FALSE(open(reference_message(spec_, sequence, "hi")));
  EXPECT_EQ(esp_.take_worn_sets().size(), 1U);
}

TEST_F(Esp, OnePairServesBothOfTheUesPortsWithOneSequence_SA42) {
  spec_ = sa_set_spec({0, 7}, spec_.ue_address);
  spec_.one_pair = true;
  spec_.local = {Port{6100}, Port{6100}, Spi{500}, Spi{500}};
  spec_.ue.client_spi = spec_.ue.server_spi;
  ASSERT_TRUE(esp_.install(spec_));
  uint32_t sequence = 0;
  for (const Flow& flow : {flow_to_ue(spec_), flow_from_ue(spec_)}) {
    EXPECT_FALSE(open_padded(++sequence, reference_pad(datagram_on(flow))));
    EXPECT_EQ(open_padded(1, reference_pad(datagram_on(flow))), Counter::esp_replay);
    EXPECT_EQ(reference_open(spec_.keys, seal(flow, Octets(8))).value().sequence, sequence);
  }
  Flow other = flow_to_ue(spec_);
  other.remote.port = Port{7003};
  EXPECT_EQ(open_padded(3, reference_pad(datagram_on(other))), Counter::esp_wrong_ports);
  esp_.remove(spec_.id);
  EXPECT_EQ(open(reference_message(spec_, 4, "hi")), Counter::esp_unknown_spi);
}

TEST_F(Esp, ClosingSetsFreeTheirSlotsAndAreLimited) {
  DelayingEngine engine(2 * SaTable::closing_slots);
  EspProcessor esp(engine, 1, counters_, random_);
  SaSetId last;
  for (uint32_t count = 1; count <= SaTable::closing_slots; ++count) {
    ASSERT_TRUE(esp.install(sa_set_spec({0, count}, spec_.ue_address)));
    ASSERT_TRUE(last = esp.move_to_closing({0, count}));
  }
  ASSERT_TRUE(esp.install(sa_set_spec({0, 5000}, spec_.ue_address)));
  EXPECT_FALSE(esp.move_to_closing({0, 5000}));
  esp.remove(last);
  EXPECT_TRUE(esp.move_to_closing({0, 5000}));
  EXPECT_EQ(esp.table().find(last), nullptr);
}

TEST_F(Esp, AForgedPacketDoesNotMoveTheWindow_SA22_SA23) {
  Octets forged = reference_message(spec_, 1000, "hi");
  forged.back() ^= 1;
  EXPECT_EQ(open(forged), Counter::esp_bad_icv);
  EXPECT_FALSE(open(reference_message(spec_, 1, "hi")));
  EXPECT_FALSE(open(reference_message(spec_, 1000, "hi")));
}

TEST_F(Esp, AReplayIsRefusedBeforeTheEngineOrIfItSharedABatch_SA22) {
  const Octets bytes = reference_message(spec_, 1, "hi");
  Packet first{bytes};
  Packet second{bytes};
  Packet third{bytes};
  ASSERT_FALSE(begin_open(first) || begin_open(second));
  EXPECT_FALSE(finish_open(first));
  EXPECT_EQ(finish_open(second), Counter::esp_replay);
  EXPECT_EQ(begin_open(third), Counter::esp_replay);
}

TEST_F(Esp, RefusesAnotherSpiAddressOrSize_SA01_SA22) {
  Packet packet{reference_message(spec_, 1, "hi")};
  const IpAddress other = address("192.0.2.3");
  EXPECT_EQ(esp_.begin_open(packet.job, packet.bytes, other, spec_.local_address), Counter::esp_wrong_address);
  EXPECT_EQ(esp_.begin_open(packet.job, packet.bytes, spec_.ue_address, other), Counter::esp_wrong_address);
  EXPECT_EQ(open(reference_seal(spec_.keys, spec_.ue.server_spi, 1, Octets(16))), Counter::esp_unknown_spi);
  for (Octets cut = packet.bytes; cut.pop_back(), !cut.empty();) EXPECT_EQ(open(cut), Counter::esp_malformed);
}

TEST_F(Esp, RefusesAnAuthenticPacketWithWrongContents_SA25) {
  Flow flow = flow_from_ue(spec_);
  const Octets datagram = datagram_on(flow);
  EXPECT_EQ(open_padded(1, reference_pad(datagram, 59)), Counter::esp_dummy);
  EXPECT_EQ(open_padded(2, reference_pad(datagram, 4)), Counter::esp_wrong_protocol);
  EXPECT_EQ(open_padded(3, reference_pad(Octets(3))), Counter::udp_malformed);
  Octets padded = reference_pad(datagram);
  padded[datagram.size()] = 0;
  EXPECT_EQ(open_padded(4, padded), Counter::esp_bad_padding);
  padded[14] = 15;
  EXPECT_EQ(open_padded(5, padded), Counter::esp_bad_padding);
  EXPECT_EQ(open_padded(6, reference_pad(datagram_on(flow_to_ue(spec_)))), Counter::esp_wrong_ports);
  flow.remote.port = Port{7003};
  EXPECT_EQ(open_padded(7, reference_pad(datagram_on(flow))), Counter::esp_wrong_ports);
  flow = flow_from_ue(spec_);
  flow.local.port = Port{5060};
  EXPECT_EQ(open_padded(8, reference_pad(datagram_on(flow))), Counter::esp_wrong_ports);
}

TEST_F(Esp, SendsNothingOnAFlowThatIsNotTheSets_SA25) {
  std::array<Flow, 4> flows;
  flows.fill(flow_to_ue(spec_));
  flows[0].remote.port = spec_.ue.client;
  flows[1].remote.address = address("192.0.2.3");
  flows[2].sa_set.generation = 2;
  flows[3].sa_set.slot = max_sets;
  Packet packet;
  for (const Flow& flow : flows) EXPECT_EQ(begin_seal(packet, flow, Octets(8)), Counter::esp_no_sa);
}

TEST_F(Esp, ARemovedSetFinishesSendingButDeliversNothingToItsSlotsNextSet) {
  std::array<Packet, 2 * DelayingEngine::queue_size> outgoing;
  for (Packet& packet : outgoing) ASSERT_FALSE(begin_seal(packet, flow_to_ue(spec_), Octets(8)));
  Packet incoming{reference_message(spec_, 1, "hi")};
  ASSERT_FALSE(begin_open(incoming));
  std::array<crypto::Job*, 8> finished{};
  esp_.run(finished);

  const SaSetSpec old = spec_;
  esp_.remove(old.id);
  spec_ = sa_set_spec({old.id.slot, 2}, old.ue_address);
  ASSERT_TRUE(esp_.install(spec_));
  EXPECT_EQ(engine_.keys(), 2U);
  EXPECT_EQ(finish_open(incoming), Counter::esp_set_removed);
  EXPECT_EQ(engine_.keys(), 1U);
  for (const Packet& packet : outgoing) EXPECT_TRUE(reference_open(old.keys, packet.bytes));

  esp_.remove(old.id);
  EXPECT_EQ(open(reference_message(old, 2, "hi")), Counter::esp_unknown_spi);
  EXPECT_FALSE(open(reference_message(spec_, 1, "hi")));
  esp_.remove(spec_.id);
  EXPECT_EQ(engine_.keys(), 0U);
}

TEST_F(Esp, RefusesASlotInUseOrOutOfRangeAndMoreJobsThanItsLimit) {
  EXPECT_FALSE(esp_.install(sa_set_spec({spec_.id.slot, 2}, spec_.ue_address)));
  EXPECT_FALSE(esp_.install(sa_set_spec({max_sets, 1}, spec_.ue_address)));
  EXPECT_EQ(counters_.get(Counter::esp_sa_sets), 1U);
  std::vector<Packet> packets(JobQueue::capacity);
  for (Packet& packet : packets) ASSERT_FALSE(begin_seal(packet, flow_to_ue(spec_), Octets(8)));
  Packet extra{reference_message(spec_, 1, "hi")};
  EXPECT_EQ(begin_open(extra), Counter::esp_engine_full);
  EXPECT_EQ(begin_seal(extra, flow_to_ue(spec_), Octets(8)), Counter::esp_engine_full);
}

TEST(AntiReplay, AgreesWithASetOfSeenNumbers_SA23) {
  Random random(5);
  for (const uint32_t start : {0U, 1U << 31, UINT32_MAX - 3000}) {
    ReplayWindow window;
    std::set<int64_t> seen{0};
    for (int step = 0; step < 20000; ++step) {
      const int64_t highest = *seen.rbegin();
      const int64_t near = std::max<int64_t>(highest, start) - 80 + random.below(random.below(50) == 0 ? 220 : 85);
      const auto sequence = static_cast<uint32_t>(std::clamp<int64_t>(near, 0, UINT32_MAX));
      const bool fresh = !seen.contains(sequence) && sequence > highest - 64;
      ASSERT_EQ(window.is_fresh(sequence), fresh) << sequence;
      if (!fresh || random.below(4) == 0) continue;
      window.mark(sequence);
      seen.insert(sequence);
    }
  }
}

}  // namespace
}  // namespace pcscf::dataplane
