// Finding messages in a stream (RFC 3261 18.3, RFC 5626 3.5.1).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using control::frame_message;

const std::string ping = "\r\n\r\n";

std::string message_with(const std::string& headers, const std::string& body = "") {
  return "MESSAGE sip:a@b SIP/2.0\r\nVia: SIP/2.0/TCP 192.0.2.10;branch=z9hG4bK1\r\n" + headers + "Call-ID: 1\r\n\r\n" +
         body;
}

// What a connection delivers when `pieces` arrive one by one.
Texts frames_of(const Texts& pieces) {
  Texts frames;
  std::string received;
  for (const std::string& piece : pieces) {
    received += piece;
    for (Frame frame; (frame = frame_message(received)).size != 0; received.erase(0, frame.size)) {
      EXPECT_FALSE(frame.last);
      frames.push_back(received.substr(0, frame.size));
    }
  }
  EXPECT_EQ(received, "");
  return frames;
}

TEST(Framing, AStreamMayBeSplitAtAnyByte_Lesson12) {
  const std::string binary("\x00\r\n\r\n\xff", 6);
  const Texts sent{message_with("l: 6\r\n", binary),
                   ping,
                   "\r\n" + message_with("Content-Length: 0\r\n"),
                   ping,
                   ping,
                   message_with("CONTENT-LENGTH  :\r\n 004\r\n", ping)};
  const std::string stream = join(sent, "");
  for (size_t at = 0; at <= stream.size(); ++at) EXPECT_EQ(frames_of({stream.substr(0, at), stream.substr(at)}), sent);
}

TEST(Framing, RandomStreamsComeOutAsTheyWentIn) {
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    Random random(seed);
    const Texts scraps{ping, "\r\n", std::string(1, '\0'), "l: 9\r\n", "\xfe", message_with("l: 3\r\n")};
    Texts sent;
    for (unsigned count = 1 + random.below(8); count > 0; --count) {
      std::string body;
      for (unsigned parts = random.below(10); parts > 0; --parts) body += scraps[random.below(6)];
      const std::string length = (random.below(2) == 0 ? "l:" : "Content-Length: ") + std::to_string(body.size());
      sent.push_back(random.below(4) == 0 ? ping : message_with("X-l: 7\r\n" + length + "\r\n", body));
    }
    const std::string stream = join(sent, "");
    Texts pieces;
    for (size_t at = 0; at < stream.size(); at += pieces.back().size())
      pieces.push_back(stream.substr(at, 1 + random.below(random.below(2) == 0 ? 3 : 400)));
    ASSERT_EQ(frames_of(pieces), sent) << "seed " << seed;
  }
}

TEST(Framing, ALengthInDoubtEndsTheStream) {
  for (const char* headers : {"l: 1\r\nContent-Length: 2\r\n", "l: -1\r\n", "l: 1, 1\r\n", "l: 4294967296\r\n",
                              "l:\r\n", "no colon\r\nl: 2\r\n", "X: a\nl: 2\r\n"}) {
    EXPECT_TRUE(frame_message(message_with(headers, "ab")).last) << headers;
  }
}

TEST(Framing, TheLargestMessagePassesAndOneByteMoreEndsTheStream) {
  const size_t room = max_message_size - message_with("l: 12345\r\n").size();
  const std::string largest = message_with("l: " + std::to_string(room) + "\r\n", std::string(room, 'x'));
  EXPECT_EQ(frames_of({largest}), Texts{largest});
  EXPECT_TRUE(frame_message(message_with("l: " + std::to_string(room + 1) + "\r\n")).last);
  EXPECT_EQ(frame_message(std::string(max_message_size - 1, 'x')).size, 0U);
  EXPECT_TRUE(frame_message(std::string(max_message_size, 'x')).last);
}

using Oversized = Registered;

TEST_F(Oversized, TheHeadOfAMessageThatIsTooLargeGets513) {
  alice.transport = Transport::tcp;
  alice.stream = StreamId{1};
  const std::string text = alice.request("MESSAGE").with_body("text/plain", std::string(40'000, 'x')).text();
  node.receive(alice.flow_on(alice.sa), text.substr(0, frame_message(text).size));
  EXPECT_EQ(outcome(), "ue:513 MESSAGE / sip_malformed");
}

}  // namespace
}  // namespace pcscf::test
