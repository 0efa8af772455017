#include "daemon/tracing/frame_cutter.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace pcscf::daemon {
namespace {

using dataplane::Protocol;

class FrameCutterTest : public testing::Test {
 protected:
  enum Piece : uint8_t { whole, first, last };

  /// How much is kept of 100 bytes that come for `port`.
  size_t kept(Protocol protocol, uint16_t port, Piece piece, bool encrypts, uint32_t id = 1) {
    std::vector<uint8_t> payload(100, 0x50);
    dataplane::store16(&payload[2], port);
    dataplane::IpPacket packet;
    packet.protocol = protocol;
    packet.more_fragments = piece == first;
    packet.fragment_offset = piece == last ? 1480 : 0;
    packet.id = id;
    packet.payload = payload;
    return cutter_.cut(Direction::in, packet, encrypts).size;
  }

  FrameCutter cutter_;
};

TEST_F(FrameCutterTest, KeepsEspOnlyIfItIsEncrypted) {
  for (const Piece piece : {whole, first, last}) {
    EXPECT_EQ(kept(Protocol::esp, 0, piece, true), 100U);
    EXPECT_EQ(kept(Protocol::esp, 0, piece, false), piece == last ? 0U : 8U);
  }
  EXPECT_EQ(kept(Protocol::udp, 4500, whole, true), 100U);
  EXPECT_EQ(kept(Protocol::udp, 4500, whole, false), 16U);
}

TEST_F(FrameCutterTest, KeepsALaterFragmentOfUdpOnlyIfTheFirstWasEsp) {
  EXPECT_EQ(kept(Protocol::udp, 0, last, true), 0U);
  EXPECT_EQ(kept(Protocol::udp, 4500, first, true), 100U);
  EXPECT_EQ(kept(Protocol::udp, 0, last, true), 100U);
  EXPECT_EQ(kept(Protocol::udp, 0, last, true, 2), 0U);
  EXPECT_EQ(kept(Protocol::udp, 5060, first, true), 8U);
  EXPECT_EQ(kept(Protocol::udp, 0, last, true), 0U);
}

TEST_F(FrameCutterTest, KeepsOnlyTheHeaderOfClearTcp) { EXPECT_EQ(kept(Protocol::tcp, 5060, whole, true), 20U); }

}  // namespace
}  // namespace pcscf::daemon
