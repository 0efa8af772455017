#include <gtest/gtest.h>

#include "tools/sim/agent/subscribers.hpp"
#include "tools/sim/load/load.hpp"
#include "tools/sim/phone/sec_agree.hpp"

namespace pcscf::sim {
namespace {

TEST(Template, FillsFieldsDropsEmptyLinesAndCountsTheBody) {
  const Template shape("{status}\n?Route: {route}\n?To: {to};x={cseq}\nl: {length}\n\nv={session}\n?a={rack}\n");
  Fields fields;
  fields[Field::status] = "{to}";
  fields[Field::to] = "b";
  fields.set(Field::session, 12U, '3');
  sip::Writer out;
  EXPECT_EQ(shape.render(fields, out), "{to}\r\nTo: b;x=\r\nl: 7\r\n\r\nv=123\r\n");
  EXPECT_THROW(Template("{nothing}"), std::invalid_argument);
}

TEST(SecAgree, ThePhoneTakesTheSupportedEntryWithTheHighestQ) {
  const std::string ports = ";spi-c=4294967295;spi-s=2;port-c=3;port-s=";
  const std::string text = "SIP/2.0 401 Unauthorized\r\nSecurity-Server: tls;q=1, ipsec-3gpp;q=0.2;alg=hmac-sha-1-96" +
                           ports + "1, ipsec-3gpp;q=0.9;alg=null;ealg=aes-gcm" + ports +
                           "2\r\nSecurity-Server: ipsec-3gpp;q=0.8;alg=hmac-md5-96;spi-c=1, "
                           "ipsec-3gpp; q=0.5; alg=HMAC-MD5-96; ealg=aes-cbc" +
                           ports + "4, ipsec-3gpp;q=0.5;alg=hmac-md5-96" + ports + "5\r\n\r\n";
  const auto choice = choose_mechanism(sip::MessageIndex(text), generic_profile().algorithms);
  ASSERT_TRUE(choice);
  EXPECT_EQ(choice->algorithms.to_string(), "hmac-md5-96/aes-cbc");
  EXPECT_EQ(choice->pcscf, (ProtectedPorts{Port{3}, Port{4}, Spi{4294967295}, Spi{2}}));
}

TEST(SecAgree, EachOfferKeepsTheServerPortAndChangesTheRest_SA06) {
  Random random(1);
  std::vector<Profile> profiles = vendor_profiles();
  profiles.push_back(generic_profile());
  for (const Profile& profile : profiles) {
    ProtectedPorts last = first_offer(profile.numbering, {}, random);
    for (int i = 0; i < 50'000; ++i) {
      const ProtectedPorts next = next_offer(profile.numbering, last);
      ASSERT_TRUE(next.server == last.server && next.client != last.client && next.client != next.server &&
                  next.client_spi != last.client_spi && next.server_spi != last.server_spi);
      last = next;
    }
  }
}

TEST(SecAgree, SecurityVerifyTakesTheOrderAndSpacingOfTheMake) {
  const sip::MessageIndex challenge("SIP/2.0 401 U\r\nSecurity-Server: a;x=1;spi-c=2;q=3;alg=4, b;q=5\r\n\r\n");
  std::map<std::string, std::string> written;
  for (const Profile& profile : vendor_profiles()) {
    sip::Writer out;
    write_security_verify(profile, challenge, out);
    written[profile.name] = out.text();
  }
  EXPECT_EQ(written["apple"], "a;alg=4;q=3;spi-c=2;x=1,b;q=5");
  EXPECT_EQ(written["pixel"], "a;q=3;alg=4;spi-c=2;x=1,b;q=5");
  EXPECT_EQ(written["qualcomm"], "a; x=1; spi-c=2; q=3; alg=4,b; q=5");
  EXPECT_EQ(written["samsung"], "a;x=1;spi-c=2;q=3;alg=4, b;q=5");
}

TEST(Subscribers, NumbersAndAddressesCountAcrossCarries) {
  const Subscribers subscribers{.first_imsi = 1'010'009'999'999, .count = 2};
  EXPECT_EQ(subscribers.imsi(1), "001010010000000");
  EXPECT_EQ(subscribers.find_number("+15550000000"), 1U);
  EXPECT_FALSE(subscribers.find_number("+15550000001"));
  EXPECT_FALSE(subscribers.find_imsi("001010009999998"));
  const IpAddress first = *IpAddress::parse("2001:db8::ffff");
  EXPECT_EQ(address_after(first, 1).to_string(), "2001:db8::1:0");
  EXPECT_EQ(offset_from(first, 2, *IpAddress::parse("2001:db8::1:0")), 1U);
  EXPECT_FALSE(offset_from(first, 2, *IpAddress::parse("2001:db9::1:0")));
}

TEST(Latency, QuantilesAreWithinThreePercent) {
  Latency latency;
  EXPECT_EQ(latency.quantile(0.5).count(), 0);
  for (int sample = 1; sample <= 100'000; ++sample) latency.add(Micros{sample});
  EXPECT_NEAR(static_cast<double>(latency.quantile(0.5).count()), 50'800, 800);
  EXPECT_EQ(latency.quantile(1).count(), 100'000);
}

TEST(Reasons, TextFromTheNetworkIsMadeSafeAndBounded) {
  Reasons reasons;
  reasons.add("403 \x1b[2J");
  for (int i = 0; i < 1000; ++i) reasons.add(std::to_string(i));
  EXPECT_TRUE(reasons.counts().contains("403 ?[2J"));
  EXPECT_EQ(reasons.counts().size(), Reasons::max_distinct + 1);
  EXPECT_EQ(reasons.total(), 1001U);
}

}  // namespace
}  // namespace pcscf::sim
