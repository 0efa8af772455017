#include "common/net/address.hpp"

#include <arpa/inet.h>
#include <gtest/gtest.h>

#include "common/secret/random.hpp"

namespace pcscf {
namespace {

std::string printed_by_libc(int family, const uint8_t* bytes) {
  char text[INET6_ADDRSTRLEN];
  return inet_ntop(family, bytes, text, sizeof text);
}

TEST(IpAddress, PrintsIpv4AsLibcDoes) {
  Random random(1);
  for (int i = 0; i < 2000; ++i) {
    uint8_t bytes[4];
    random.fill(bytes);
    const IpAddress address = IpAddress::from_v4(bytes);
    ASSERT_EQ(address.to_string(), printed_by_libc(AF_INET, bytes));
    ASSERT_EQ(IpAddress::parse(address.to_string()), address);
  }
}

TEST(IpAddress, PrintsEveryPatternOfZeroGroupsAsLibcDoes) {
  Random random(2);
  for (unsigned i = 0; i < 256 * 20; ++i) {
    uint8_t bytes[16]{};
    for (unsigned group = 0; group < 8; ++group) {
      if ((i >> group & 1) == 0) continue;
      const unsigned value = 1 + random.below(0xfffe >> 4 * random.below(4));
      bytes[2 * group] = static_cast<uint8_t>(value >> 8);
      bytes[2 * group + 1] = static_cast<uint8_t>(value);
    }
    const IpAddress address = IpAddress::from_v6(bytes);
    ASSERT_EQ(IpAddress::parse(address.to_string()), address);
    // libc keeps the dotted form of the IPv4-compatible addresses that RFC 4291 withdrew.
    const std::string expected = printed_by_libc(AF_INET6, bytes);
    if (expected.find('.') != expected.npos) continue;
    ASSERT_EQ(address.to_string(), expected);
  }
}

TEST(IpAddress, RefusesWhatIsNoAddress) {
  for (const char* text :
       {"", "[]", "1.2.3", "1.2.3.256", "01.2.3.4", " 1.2.3.4", "[1.2.3.4]", "[::1", "1::2::3", "host"}) {
    EXPECT_FALSE(IpAddress::parse(text)) << text;
  }
  EXPECT_FALSE(IpAddress::parse(std::string_view("1.2.3.4\0x", 9)));
  EXPECT_FALSE(IpAddress::parse(std::string(1000, '1')));
}

TEST(Endpoint, BracketsIpv6) {
  EXPECT_EQ((Endpoint{*IpAddress::parse("[2001:DB8::1]"), Port{5060}}).to_string(), "[2001:db8::1]:5060");
  EXPECT_EQ((Endpoint{*IpAddress::parse("192.0.2.1"), Port{1}}).to_string(), "192.0.2.1:1");
}

TEST(Prefix, ContainsExactlyWhatSharesItsLeadingBits) {
  Random random(3);
  for (const unsigned bits : {32, 128}) {
    const auto make = bits == 32 ? IpAddress::from_v4 : IpAddress::from_v6;
    for (unsigned length = 0; length <= bits; ++length) {
      std::array<uint8_t, 16> bytes{};
      random.fill(bytes);
      const Prefix prefix{make(bytes.data()), static_cast<uint8_t>(length)};
      ASSERT_EQ(Prefix::parse(prefix.to_string()), prefix);
      for (unsigned bit = 0; bit < bits; ++bit) {
        auto other = bytes;
        other[bit / 8] ^= static_cast<uint8_t>(0x80 >> bit % 8);
        ASSERT_EQ(prefix.contains(make(other.data())), bit >= length) << prefix.to_string() << " bit " << bit;
      }
    }
  }
}

TEST(Prefix, NeverContainsTheOtherFamily) {
  EXPECT_FALSE(Prefix::parse("::/0")->contains(*IpAddress::parse("192.0.2.1")));
  EXPECT_FALSE(Prefix::parse("0.0.0.0/0")->contains(*IpAddress::parse("::1")));
}

TEST(Prefix, TakesOnlyALengthThatFits) {
  for (const char* text : {"192.0.2.1/", "192.0.2.1/33", "::/129", "::/-1", "::/256", "::/8x", "/8"}) {
    EXPECT_FALSE(Prefix::parse(text)) << text;
  }
  EXPECT_EQ(Prefix::parse("192.0.2.1")->length, 32);
  EXPECT_EQ(Prefix::parse("::1")->length, 128);
}

}  // namespace
}  // namespace pcscf
