// Record marking, and SigComp on a connection.
#include <gtest/gtest.h>

#include "tests/sigcomp/program.hpp"
#include "tools/sigcomp_bench/foreign.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

TEST(Stream, MessagesSurviveEverySplit) {
  Rig rig(unthrottled());
  for (int round = 0; round < 30; ++round) {
    std::vector<std::string> sent;
    Buffer wire;
    for (int i = 0; i < 5; ++i) {
      std::string text(1 + rig.random.below(400), 'a');
      const uint32_t rarity = 1 + rig.random.below(100);
      for (char& byte : text) byte = rig.random.below(rarity) == 0 ? '\xff' : static_cast<char>(rig.random.next());
      append(wire, rig.endpoint.send_uncompressed({}, text, Transport::tcp));
      if (rig.random.below(3) == 0) append_word(wire, 0xffff);
      sent.push_back(text);
    }

    std::vector<std::string> arrived;
    StreamCursor cursor;
    for (size_t start = 0, end = 0; end < wire.size();) {
      end = std::min(wire.size(), end + 1 + rig.random.below(round % 2 == 0 ? 1 : 700));
      for (bool more = true; more;) {
        const Received received = rig.endpoint.receive(Bytes(wire).subspan(start, end - start), cursor, {}, {});
        start += received.consumed;
        more = received.outcome != Outcome::incomplete;
        if (more) arrived.emplace_back(received.plain);
      }
    }
    ASSERT_EQ(arrived, sent) << round;
  }
}

TEST(Stream, PlainMessagesGoInsideTheNullBytecode) {
  Rig rig;
  EXPECT_EQ(to_hex(rig.endpoint.send_uncompressed({}, "a\xff", Transport::tcp)),
            "f800a11c01860922860116f92361ff00ffff");
}

TEST(Stream, AReservedEscapeGetsANackWithNoHash) {
  Rig rig;
  StreamCursor cursor;
  const Received received = rig.endpoint.receive(from_hex("f800ff80ffff"), cursor, {}, {});
  EXPECT_EQ(received.outcome, Outcome::failed);
  EXPECT_EQ(received.consumed, 6U);
  EXPECT_EQ(to_hex(received.nack), "f8000119000000" + std::string(40, '0') + "ffff");
}

TEST(Stream, ARecordMayNotGrowForEver) {
  Rig rig;
  Buffer wire(max_record_size - 2, 0xf8);
  StreamCursor cursor;
  EXPECT_EQ(rig.endpoint.receive(wire, cursor, {}, {}).outcome, Outcome::incomplete);
  wire.push_back(0);
  EXPECT_EQ(rig.endpoint.receive(wire, cursor, {}, {}).outcome, Outcome::failed);
  EXPECT_EQ(rig.count(Counter::sigcomp_record_too_large), 1U);
}

}  // namespace
}  // namespace pcscf::sigcomp
