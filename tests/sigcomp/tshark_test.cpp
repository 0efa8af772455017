// Wireshark's UDVM, which shares nothing with ours, must recover what we compress.
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "tools/sigcomp_bench/foreign.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

/// A pcap file of raw IPv4 between two addresses, both on the port that tshark takes for SigComp.
class Capture {
 public:
  explicit Capture(Transport transport) : udp_(transport == Transport::udp) {}

  void add(Way way, Bytes payload) {
    const bool up = way == Way::up;
    Buffer packet = from_hex("4500");
    append_word(packet, (udp_ ? 28 : 40) + payload.size());
    append(packet, from_hex(udp_ ? "0000000040110000" : "0000000040060000"));
    append(packet, from_hex(up ? "c000024dc000020115b315b3" : "c0000201c000024d15b315b3"));
    if (udp_) {
      append_word(packet, 8 + payload.size());
      append_word(packet, 0);
    } else {
      append_long(packet, sent_[up ? 0 : 1]);
      append_long(packet, sent_[up ? 1 : 0]);
      append(packet, from_hex("5018ffff00000000"));
      sent_[up ? 0 : 1] += payload.size();
    }
    append(packet, payload);
    for (const size_t field : {++packets_, size_t{0}, packet.size(), packet.size()}) append_long(file_, field);
    append(file_, packet);
  }

  /// The hex of each data source that tshark -x shows as a decompressed message.
  std::vector<std::string> decompressed_by_tshark() const {
    const std::string path = testing::TempDir() + "sigcomp-" + std::to_string(getpid()) + ".pcap";
    std::ofstream(path, std::ios::binary) << text_of(file_);
    const std::string command = "tshark -n -x -o sigcomp.decomp.msg:TRUE -r '" + path + "' >'" + path + ".txt' 2>&1";
    EXPECT_EQ(std::system(command.c_str()), 0);
    std::vector<std::string> messages;
    std::ifstream listing(path + ".txt");
    bool wanted = false;
    for (std::string line; std::getline(listing, line);) {
      if (line.size() < 6 || line.substr(4, 2) != "  ") {
        wanted = line.starts_with("Decompressed SigComp message");
        if (wanted) messages.emplace_back();
      } else if (wanted) {
        std::istringstream bytes(line.substr(6, 48));
        for (std::string byte; bytes >> byte;) messages.back() += byte;
      }
    }
    std::remove(path.c_str());
    std::remove((path + ".txt").c_str());
    return messages;
  }

 private:
  static void append_long(Buffer& out, size_t value) {
    append_word(out, value >> 16);
    append_word(out, value);
  }

  bool udp_;
  Buffer file_ = from_hex("a1b2c3d40002000400000000000000000000ffff00000065");
  size_t packets_ = 0;
  size_t sent_[2] = {1, 1};
};

struct Tshark : testing::TestWithParam<Transport> {};
INSTANTIATE_TEST_SUITE_P(, Tshark, testing::Values(Transport::udp, Transport::tcp));

TEST_P(Tshark, RecoversARegistrationAndTwoCalls) {
  if (std::system("command -v tshark >/dev/null") != 0) GTEST_SKIP() << "tshark is not installed";
  Link link({}, {}, GetParam());
  Capture capture(GetParam());
  std::vector<std::string> expected;
  size_t with_history = 0;
  for (const auto& messages : {registration(link.random), call(link.random), call(link.random)}) {
    link.now += std::chrono::minutes(1);
    for (const SipMessage& message : messages) {
      const Buffer wire = link.pass(message);
      capture.add(message.way, wire);
      expected.push_back(to_hex(bytes_of(message.text)));
      Message parsed;
      if (parse_message(wire, parsed) == Reason::none && parsed.input[0] >> 4 != 0) ++with_history;
    }
  }
  EXPECT_GE(with_history, 20U);

  const std::vector<std::string> recovered = capture.decompressed_by_tshark();
  ASSERT_EQ(recovered.size(), expected.size());
  for (size_t i = 0; i < expected.size(); ++i) EXPECT_EQ(recovered[i], expected[i]) << "message " << i;
}

}  // namespace
}  // namespace pcscf::sigcomp
