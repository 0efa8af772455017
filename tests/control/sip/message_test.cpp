#include "control/sip/message.hpp"

#include <gtest/gtest.h>

#include "tests/control/harness/sip.hpp"

namespace pcscf::test {
namespace {

using sip::HeaderId;

const std::string plain_request =
    "MESSAGE sip:b@example.com SIP/2.0\r\nVia: SIP/2.0/UDP a.example:5070;branch=z9hG4bK1\r\nMax-Forwards: 70\r\n"
    "From: <sip:a@example.com>;tag=1\r\nTo: <sip:b@example.com>\r\nCall-ID: c\r\nCSeq: 7 MESSAGE\r\n"
    "Content-Length: 2\r\n\r\nhi";

TEST(Message, ReadsFoldedCompactAndOddlySpacedHeaders) {
  const sip::Message message(
      "\r\n\r\nOPTIONS sip:u;x=1@[2001:db8::1]:5062;lr SIP/2.0\r\n"
      "V \t: SIP / 2.0\r\n /TCP  host.example : 99 ; rport ; BRANCH = z9hG4bKa , SIP/2.0/UDP second\r\n"
      "f:\"a \\\"<b>, c\" <tel:+1>;x=\";tag=no\"\r\n\t;tag = yes\r\nt: sip:b@example.com;tag=2\r\ni:id\r\n"
      "cseq: 007\r\n OPTIONS\r\nRoute: <sip:a,b@x>,,\"c,d\" <sip:y>\r\nRoute:\r\nROUTE: <sip:z>\r\nl: 3\r\n\r\nabcdef");
  ASSERT_FALSE(message.fault()) << message.fault().reason;
  EXPECT_EQ(message.target.user, "u;x=1");
  EXPECT_EQ(message.target.address(), IpAddress::parse("2001:db8::1"));
  EXPECT_EQ(message.target.port, Port{5062});
  EXPECT_EQ(message.via.transport, "TCP");
  EXPECT_EQ(message.via.sent_by.host, "host.example");
  EXPECT_EQ(message.via.sent_by.port, Port{99});
  EXPECT_EQ(message.via.branch, "z9hG4bKa");
  EXPECT_TRUE(message.via.has_rport);
  EXPECT_EQ(message.from.uri.text, "tel:+1");
  EXPECT_EQ(message.from.tag, "yes");
  EXPECT_EQ(message.to.uri.text, "sip:b@example.com");
  EXPECT_EQ(message.to.tag, "2");
  EXPECT_EQ(message.cseq.number, 7U);
  EXPECT_EQ(message.max_forwards, std::nullopt);
  EXPECT_EQ(message.body(), "abc");
  Texts routes;
  for (const std::string_view value : message.values(HeaderId::route)) routes.emplace_back(value);
  EXPECT_EQ(routes, (Texts{"<sip:a,b@x>", "\"c,d\" <sip:y>", "<sip:z>"}));
}

TEST(Message, EachFaultHasItsStatus) {
  const struct {
    const char* from;
    const char* to;
    int status;
  } cases[] = {{"hi", "hi", 0},
               {"Content-Length: 2\r\n", "", 0},
               {" SIP/2.0\r\n", " SIP/3.0\r\n", 505},
               {" SIP/2.0\r\n", " SIP/2.0 \r\n", 400},
               {"MESSAGE sip", "MESSAGE  sip", 400},
               {"MESSAGE sip:b@example.com", "MESSAGE <sip:b@example.com>", 400},
               {"MESSAGE sip:b@example.com", "MESSAGE sip:2001:db8::1", 400},
               {"MESSAGE sip:b@example.com", "MESSAGE sip:b@example.com:65536", 400},
               {"MESSAGE sip", "INVITE sip", 400},
               {"MESSAGE sip", "message sip", 501},
               {"7 MESSAGE", "4294967296 MESSAGE", 400},
               {"7 MESSAGE", "MESSAGE", 400},
               {": 70", ": 256", 400},
               {": 70", ": -1", 400},
               {"Length: 2", "Length: 3", 400},
               {"Length: 2", "Length: +2", 400},
               {"Call-ID: c", "Call-ID:", 400},
               {"Call-ID: c", "Call-ID c", 400},
               {"UDP a.example:5070", "UDP", 400},
               {"z9hG4bK1", "z9hG4bK1;branch=2", 400},
               {"z9hG4bK1", "z9hG4bK1;;", 400},
               {"From: <", "From: \"open <", 400},
               {"From: <", "From: a, b <", 400},
               {"<sip:b@example.com>", "<sip:b@example.com>;", 400},
               {"<sip:b@example.com>", "<sip:b@example.com", 400},
               {"<sip:b@example.com>", "sip:b@example.com?x=y", 400},
               {"\r\n\r\nhi", "\r\n", 400}};
  for (const auto& [from, to, status] : cases) {
    EXPECT_EQ(sip::Message(replaced(plain_request, from, to)).fault().status, status) << to;
  }
}

TEST(Message, AStatusHasThreeDigitsFrom100To699) {
  const auto status_of = [](const char* line) {
    const std::string text = replaced(plain_request, "MESSAGE sip:b@example.com SIP/2.0", line);
    const sip::Message message(text);
    EXPECT_FALSE(message.is_request());
    return message.fault() ? 0 : message.status();
  };
  EXPECT_EQ(status_of("SIP/2.0 100 "), 100);
  EXPECT_EQ(status_of("SIP/2.0 699 \xd0\xb4\xd0\xb0 2"), 699);
  for (const char* bad : {"SIP/2.0 99 x", "SIP/2.0 700 x", "SIP/2.0 0200 x", "SIP/2.0 200x", "SIP/2.1 200 x", "SIP/"}) {
    EXPECT_EQ(status_of(bad), 0) << bad;
  }
}

TEST(Message, EveryTruncationIsAFault) {
  for (size_t size = 0; size < plain_request.size(); ++size) {
    const std::vector<char> exact(plain_request.begin(), plain_request.begin() + size);
    EXPECT_TRUE(sip::Message({exact.data(), size}).fault()) << size;
  }
}

TEST(Message, TheNumberOfHeadersHasALimit) {
  Sip message = Sip::parse(plain_request);
  while (message.headers.size() < sip::MessageIndex::max_headers) message.headers.emplace_back("X", "y");
  EXPECT_FALSE(sip::Message(message.text()).fault());
  EXPECT_EQ(sip::Message(message.plus("X", "y").text()).fault().status, 513);
}

TEST(HeaderNames, AreFoundInAnyCaseAndOnlyWhole) {
  for (uint8_t number = 1; number < static_cast<uint8_t>(HeaderId::count); ++number) {
    const auto id = static_cast<HeaderId>(number);
    std::string name(sip::name(id));
    EXPECT_EQ(sip::header_named(name), id);
    for (char& c : name) c = static_cast<char>(std::toupper(c));
    EXPECT_EQ(sip::header_named(name), id);
    EXPECT_EQ(sip::header_named(name + name.back()), HeaderId::other);
  }
}

bool same_uri(const char* a, const char* b) {
  const bool same = equivalent(sip::Uri::parse(a).value(), sip::Uri::parse(b).value());
  EXPECT_EQ(equivalent(*sip::Uri::parse(b), *sip::Uri::parse(a)), same) << a;
  return same;
}

// The examples of RFC 3261 19.1.4.
TEST(Uri, ComparesAsRfc3261Does) {
  EXPECT_TRUE(same_uri("sip:%61lice@atlanta.com;transport=TCP", "sip:alice@AtLanTa.CoM;Transport=tcp"));
  EXPECT_TRUE(same_uri("sip:carol@chicago.com", "sip:carol@chicago.com;newparam=5"));
  EXPECT_TRUE(same_uri("sip:carol@chicago.com;security=on", "sip:carol@chicago.com;newparam=5"));
  EXPECT_TRUE(same_uri("sip:biloxi.com;transport=tcp;method=REGISTER?to=sip:bob%40biloxi.com",
                       "sip:biloxi.com;method=REGISTER;transport=tcp?to=sip:bob%40biloxi.com"));
  EXPECT_TRUE(same_uri("sip:alice@atlanta.com?subject=project%20x&priority=urgent",
                       "sip:alice@atlanta.com?priority=urgent&subject=project%20x"));
  EXPECT_FALSE(same_uri("SIP:ALICE@AtLanTa.CoM;Transport=udp", "sip:alice@AtLanTa.CoM;Transport=UDP"));
  EXPECT_FALSE(same_uri("sip:bob@biloxi.com", "sip:bob@biloxi.com:5060"));
  EXPECT_FALSE(same_uri("sip:bob@biloxi.com", "sip:bob@biloxi.com;transport=udp"));
  EXPECT_FALSE(same_uri("sip:bob@biloxi.com", "sip:bob@biloxi.com:6000;transport=tcp"));
  EXPECT_FALSE(same_uri("sip:carol@chicago.com", "sip:carol@chicago.com?Subject=next%20meeting"));
  EXPECT_FALSE(same_uri("sip:bob@phone21.boxesbybob.com", "sip:bob@192.0.2.4"));
  EXPECT_FALSE(same_uri("sip:carol@chicago.com;security=on", "sip:carol@chicago.com;security=off"));
}

TEST(Uri, WithTooManyParametersEqualsOnlyItsOwnText) {
  const std::string most = "sip:a@b;" + std::string(sip::max_compared_params_size - 1, 'x');
  const std::string more = most + "x";
  EXPECT_TRUE(same_uri(most.c_str(), "sip:a@b"));
  EXPECT_FALSE(same_uri(more.c_str(), "sip:a@b"));
  EXPECT_TRUE(same_uri(more.c_str(), more.c_str()));
}

TEST(Uri, ComparesSchemesEscapesAddressesAndNumbers) {
  EXPECT_FALSE(same_uri("sip:a@b", "sips:a@b"));
  EXPECT_FALSE(same_uri("sip:a@b", "sip:a:secret@b"));
  EXPECT_FALSE(same_uri("sip:a;b@c", "sip:a%3Bb@c"));
  EXPECT_FALSE(same_uri("sip:a@c", "sip:a%00b@c"));
  EXPECT_FALSE(same_uri("sip:a@b?x=1", "sip:a@b?x=1&y=2"));
  EXPECT_TRUE(same_uri("sip:[2001:db8::1]", "sip:[2001:DB8:0:0:0:0:0:01]"));
  EXPECT_TRUE(same_uri("tel:+1-(555).0101;a=1;B=2", "TEL:+15550101;b=2;a=1"));
  EXPECT_FALSE(same_uri("tel:+15550101", "tel:+15550101;ext=1"));
  EXPECT_FALSE(same_uri("tel:+15550101", "tel:15550101"));
}

}  // namespace
}  // namespace pcscf::test
