#include <gtest/gtest.h>

#include "dataplane/wire/checksum.hpp"
#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {
namespace {

const Endpoint ue4 = endpoint("192.0.2.2", 5062);
const Endpoint us4 = endpoint("192.0.2.1", 5060);
const Endpoint ue6 = endpoint("2001:db8:a::2", 5062);
const Endpoint us6 = endpoint("2001:db8:a::1", 5060);

Refusal parse_as(EtherType type, Octets bytes) {
  IpPacket packet;
  return parse_ip(type, bytes, packet);
}

Octets with_extensions(uint8_t first, const std::string& hex) {
  return ip_packet({ue6.address, us6.address, Protocol{first}}, from_hex(hex));
}

TEST(Checksum, GivesTheSumOfRfc1071sExample) { EXPECT_EQ(ones_sum(from_hex("0001f203f4f5f6f7")), 0xddf2); }

TEST(Checksum, AgreesWithAPlainSumAtEverySizeAndAlignment) {
  Random random(1);
  Octets bytes(65535 + 8, 0xff);
  for (size_t round = 0; round < 400; ++round) {
    // The first round is the one most likely to overflow.
    const size_t size = round == 0 ? 65535 : round < 300 ? round : random.below(65536);
    const Bytes part = Bytes(bytes).subspan(random.below(8), size);
    if (round > 0) random.fill(part);
    const uint32_t start = random.below(1 << 20);
    uint64_t sum = start;
    for (size_t i = 0; i < size; ++i) sum += i % 2 == 0 ? part[i] << 8 : part[i];
    while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
    ASSERT_EQ(ones_sum(part, start), sum) << size;
  }
}

TEST(Ethernet, ReadsATagInTheFrameOrStrippedFromIt) {
  Octets tagged = from_hex("0200000000010200000000028100a06486dd60");
  Octets untagged = from_hex("020000000001020000000002080045");
  EthernetFrame frame;
  ASSERT_FALSE(parse_ethernet(tagged, frame));
  EXPECT_EQ(frame.vlan, 100);
  EXPECT_EQ(frame.type, EtherType::ipv6);
  EXPECT_EQ(frame.payload.size(), 1U);
  ASSERT_FALSE(parse_ethernet(untagged, frame, 0xa0c8));
  EXPECT_EQ(frame.vlan, 200);
}

TEST(Ethernet, RefusesASecondTagAndShortFrames) {
  EthernetFrame frame;
  for (const std::string rest : {"810000008100000008004500", "88a8000008004500", "810000", "08"}) {
    Octets bytes = from_hex("020000000001020000000002" + rest);
    EXPECT_EQ(parse_ethernet(bytes, frame), Counter::port_bad_frame) << rest;
  }
  Octets once = from_hex("020000000001020000000002810000000800");
  EXPECT_EQ(parse_ethernet(once, frame, 0), Counter::port_bad_frame);
}

TEST(Ip, SkipsIpv4OptionsAndFramePadding) {
  Octets bytes = from_hex("4600001a0001000040110000c0000202c000020101010100abcd00000000");
  store16(&bytes[10], ones_sum({bytes.data(), 24}) ^ 0xffffU);
  IpPacket packet;
  ASSERT_FALSE(parse_ip(EtherType::ipv4, bytes, packet));
  EXPECT_EQ(packet.source, ue4.address);
  EXPECT_EQ(text_of(packet.payload), "\xab\xcd");
}

TEST(Ip, RefusesEveryTruncationAndEveryChangeToAnIpv4Header) {
  const Octets v4 = udp_packet(ue4, us4, "hello");
  const Octets v6 = udp_packet(ue6, us6, "hello");
  EXPECT_FALSE(parse_as(EtherType::ipv4, v4));
  EXPECT_FALSE(parse_as(EtherType::ipv6, v6));
  for (Octets cut = v4; cut.pop_back(), !cut.empty();) EXPECT_TRUE(parse_as(EtherType::ipv4, cut));
  for (Octets cut = v6; cut.pop_back(), !cut.empty();) EXPECT_TRUE(parse_as(EtherType::ipv6, cut));
  for (size_t at = 0; at < 20; ++at) {
    Octets changed = v4;
    changed[at] ^= 1;
    EXPECT_TRUE(parse_as(EtherType::ipv4, changed)) << at;
  }
  EXPECT_EQ(parse_as(EtherType::ipv6, v4), Counter::ip_malformed);
  EXPECT_EQ(parse_as(EtherType::ipv4, v6), Counter::ip_malformed);
}

TEST(Ip, RefusesAnIpv4MappedAddressInIpv6) {
  Octets bytes = udp_packet(ue6, us6, "hello");
  std::ranges::copy(ue4.address.mapped_bytes(), bytes.begin() + 8);
  EXPECT_EQ(parse_as(EtherType::ipv6, bytes), Counter::ip_malformed);
}

TEST(Ip, WalksExtensionHeadersAndAnAtomicFragment) {
  Octets bytes = with_extensions(0,
                                 "2c00010400000000"
                                 "3c00000000000007"
                                 "1100010400000000"
                                 "abcd");
  IpPacket packet;
  ASSERT_FALSE(parse_ip(EtherType::ipv6, bytes, packet));
  EXPECT_EQ(packet.protocol, Protocol::udp);
  EXPECT_FALSE(packet.is_fragment());
  EXPECT_EQ(text_of(packet.payload), "\xab\xcd");
}

TEST(Ip, BoundsExtensionHeaders) {
  std::string chain = "1100010400000000";
  for (unsigned count = 1; count < max_extension_headers; ++count) chain.insert(0, "3c00010400000000");
  EXPECT_FALSE(parse_as(EtherType::ipv6, with_extensions(60, chain)));
  EXPECT_EQ(parse_as(EtherType::ipv6, with_extensions(60, "3c00010400000000" + chain)), Counter::ip_bad_extension);
  EXPECT_EQ(parse_as(EtherType::ipv6, with_extensions(43, "1100000100000000")), Counter::ip_bad_extension);
  EXPECT_EQ(parse_as(EtherType::ipv6, with_extensions(60, "1101010400000000")), Counter::ip_malformed);
}

TEST(Udp, ChecksLengthAndChecksumWhichOnlyIpv4MayOmit) {
  for (const auto& [from, to] : {std::pair{ue4, us4}, {ue6, us6}}) {
    Octets bytes = udp_datagram(from, to, "hello");
    bytes.push_back('!');
    UdpDatagram datagram;
    ASSERT_FALSE(parse_udp(from.address, to.address, bytes, datagram));
    EXPECT_EQ(text_of(datagram.payload), "hello");
    EXPECT_EQ(parse_udp(to.address, to.address, bytes, datagram), Counter::udp_bad_checksum);
    EXPECT_EQ(parse_udp(from.address, to.address, Bytes(bytes).first(12), datagram), Counter::udp_malformed);
    store16(&bytes[6], 0);
    EXPECT_EQ(parse_udp(from.address, to.address, bytes, datagram).has_value(), !from.address.is_v4());
  }
}

TEST(Udp, NeverSendsAZeroChecksum) {
  Octets bytes = udp_datagram(ue6, us6, std::string(2, '\0'));
  // With its own checksum as payload, the datagram sums to all ones.
  store16(&bytes[8], load16(&bytes[6]));
  write_udp(bytes, ue6, us6);
  EXPECT_EQ(load16(&bytes[6]), 0xffff);
}

TEST(Udp, CompletesOnlyAChecksumLeftToOffload) {
  const Octets correct = udp_datagram(ue4, us4, "hello");
  Octets bytes = correct;
  const IpPacket packet{{ue4.address, us4.address, Protocol::udp}, bytes};
  store16(&bytes[6], 0x1234);
  EXPECT_FALSE(complete_partial_checksum(packet));
  store16(&bytes[6], pseudo_header_sum(ue4.address, us4.address, Protocol::udp, bytes.size()));
  EXPECT_TRUE(complete_partial_checksum(packet));
  EXPECT_EQ(bytes, correct);
}

}  // namespace
}  // namespace pcscf::dataplane
