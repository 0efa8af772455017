#include "dataplane/ip/reassembler.hpp"

#include <gtest/gtest.h>

#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {
namespace {

class Reassembly : public testing::Test {
 protected:
  static constexpr uint32_t capacity = 8;

  Octets add(Octets bytes) {
    IpPacket fragment;
    EXPECT_FALSE(parse_ip(bytes[0] >> 4 == 4 ? EtherType::ipv4 : EtherType::ipv6, bytes, fragment));
    const Bytes whole = reassembler_.add(fragment, now_);
    return {whole.begin(), whole.end()};
  }
  /// Returns whether it completed a datagram.
  bool add_part(uint32_t id, uint16_t offset, size_t size, bool more, uint8_t fill = 0) {
    const IpHeader header{address("192.0.2.2"), address("192.0.2.1"), Protocol::udp, more, offset, id};
    return !add(ip_packet(header, Octets(size, fill))).empty();
  }

  Counters counters_;
  Random random_{7};
  Reassembler reassembler_{counters_, random_, capacity};
  Time now_{};
};

TEST_F(Reassembly, RestoresDatagramsFromShuffledAndRepeatedFragments_SA24) {
  for (uint32_t round = 0; round < 300; ++round) {
    const bool v4 = round % 2 == 0;
    const size_t mtu = round < 2 ? 576 : 576 + random_.below(1000);
    const IpHeader header{address(v4 ? "192.0.2.2" : "2001:db8::2"),
                          address(v4 ? "192.0.2.1" : "2001:db8::1"),
                          Protocol::esp,
                          false,
                          0,
                          round};
    Octets payload(round < 2 ? max_datagram_size : mtu + random_.below(static_cast<uint32_t>(max_datagram_size - mtu)));
    random_.fill(payload);
    std::vector<Octets> waiting = ip_fragments(header, payload, mtu);
    Octets whole;
    while (!waiting.empty()) {
      ASSERT_TRUE(whole.empty()) << round;
      std::swap(waiting[random_.below(static_cast<uint32_t>(waiting.size()))], waiting.back());
      ASSERT_LE(waiting.back().size(), mtu);
      whole = add(waiting.back());
      if (waiting.size() > 1 && random_.below(4) == 0) add(waiting.back());
      waiting.pop_back();
    }
    ASSERT_EQ(whole, ip_packet(header, payload)) << round;
  }
  EXPECT_GT(counters_.get(Counter::ip_fragment_duplicate), 0U);
  reassembler_.expire(now_);
  EXPECT_EQ(reassembler_.size(), 0U);
}

TEST_F(Reassembly, KeepsApartSourcesAndProtocolsThatShareAnIdentifier) {
  EXPECT_FALSE(add_part(1, 0, 8, true));
  EXPECT_TRUE(
      add(ip_packet({address("192.0.2.3"), address("192.0.2.1"), Protocol::udp, false, 8, 1}, Octets(8))).empty());
  EXPECT_TRUE(
      add(ip_packet({address("192.0.2.2"), address("192.0.2.1"), Protocol::esp, false, 8, 1}, Octets(8))).empty());
  EXPECT_TRUE(add_part(1, 8, 8, false));
}

TEST_F(Reassembly, GivesUpADatagramWithAnOverlapOrADifferingCopy) {
  add_part(1, 0, 16, true);
  add_part(1, 8, 16, true);
  EXPECT_FALSE(add_part(1, 16, 8, false));
  add_part(2, 0, 16, true);
  add_part(2, 0, 16, true, 1);
  EXPECT_FALSE(add_part(2, 16, 8, false));
  EXPECT_EQ(counters_.get(Counter::ip_fragment_overlap), 2U);
  EXPECT_EQ(counters_.get(Counter::ip_fragment_of_refused), 2U);
}

TEST_F(Reassembly, NeverFillsAHoleWithBytesBeyondTheEnd) {
  add_part(1, 24, 8, true);
  add_part(1, 0, 8, true);
  EXPECT_FALSE(add_part(1, 16, 8, false));
  add_part(2, 16, 8, false);
  add_part(2, 0, 8, true);
  EXPECT_FALSE(add_part(2, 24, 8, true));
  add_part(3, 8, 8, false);
  EXPECT_FALSE(add_part(3, 16, 8, false));
  add_part(4, 0, 7, true);
  add_part(4, 8, 0, false);
  EXPECT_EQ(counters_.get(Counter::ip_fragment_invalid), 5U);
}

TEST_F(Reassembly, LimitsBytesAndFragments) {
  add_part(1, max_datagram_size, 1, false);
  add_part(2, 65528, 1400, false);
  for (size_t index = 0; index <= Reassembler::max_fragments; ++index) {
    add_part(3, static_cast<uint16_t>(8 * index), 8, true);
  }
  EXPECT_EQ(counters_.get(Counter::ip_reassembly_too_large), 3U);
}

TEST_F(Reassembly, ForgetsFragmentsAfterTheTimeout) {
  add_part(1, 0, 8, true);
  add_part(2, 0, 8, true);
  now_ += Reassembler::timeout - Duration{1};
  EXPECT_TRUE(add_part(1, 8, 8, false));
  now_ += Duration{1};
  EXPECT_FALSE(add_part(2, 8, 8, false));
  EXPECT_EQ(counters_.get(Counter::ip_reassembly_timeout), 1U);
}

TEST_F(Reassembly, CompletesAGoodDatagramInTheMiddleOfAFlood) {
  uint32_t id = 100;
  while (id < 1100) add_part(id++, 0, 8, true);
  add_part(1, 8, 8, false);
  for (uint32_t count = 1; count < capacity; ++count) add_part(id++, 0, 8, true);
  EXPECT_TRUE(add_part(1, 0, 8, true));
  EXPECT_EQ(counters_.get(Counter::ip_reassembly_evicted), 1000U);
}

}  // namespace
}  // namespace pcscf::dataplane
