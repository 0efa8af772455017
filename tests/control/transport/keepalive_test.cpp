// RFC 5626 4.4 and RFC 6223.
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

using Keepalives = Network;

std::string from_hex(const std::string& digits) {
  std::string bytes;
  for (size_t i = 0; i < digits.size(); i += 2) bytes += static_cast<char>(std::stoi(digits.substr(i, 2), nullptr, 16));
  return bytes;
}

// The cookie and transaction id of RFC 5769 2.1 to 2.3.
const std::string stun_id = "2112a442b7e7a701bc34d686fa87dfae";

TEST_F(Keepalives, StunGivesTheMappedAddressesOfRfc5769_REG26) {
  const std::pair<const char*, std::string> vectors[] = {
      {"192.0.2.1", "0101000c" + stun_id + "002000080001a147e112a643"},
      {"2001:db8:1234:5678:11:2233:4455:6677",
       "01010018" + stun_id + "002000140002a1470113a9faa5d3f179bc25f4b5bed2b9d9"}};
  alice.source_port = Port{32853};
  for (const auto& [address, expected] : vectors) {
    alice.address = ip(address);
    for (const std::string& request : {"00010000" + stun_id, "00010008" + stun_id + "8022000474657374"}) {
      node.receive(alice.clear_flow(), from_hex(request));
      ASSERT_EQ(node.keepalives.size(), 1U);
      EXPECT_EQ(node.keepalives[0].bytes, from_hex(expected));
      EXPECT_EQ(node.keepalives[0].flow, alice.clear_flow());
      node.keepalives.clear();
    }
  }
}

TEST_F(Keepalives, OnlyAWellFormedBindingRequestIsAnswered) {
  for (const std::string& datagram : {"01010000" + stun_id, "00110000" + stun_id, "00010004" + stun_id,
                                      "000100002112a443" + stun_id.substr(8), std::string("0001")}) {
    node.receive(alice.clear_flow(), from_hex(datagram));
    EXPECT_EQ(outcome(), " / stun_malformed") << datagram;
  }
  EXPECT_TRUE(node.keepalives.empty());
}

TEST_F(Keepalives, APingIsAnsweredOnAConnectionOnly_REG26_Lesson12) {
  attach(alice);
  node.receive(alice.flow_on(alice.sa), "\r\n\r\n");
  EXPECT_TRUE(node.keepalives.empty());
  alice.transport = Transport::tcp;
  alice.stream = StreamId{1};
  node.receive(alice.flow_on(alice.sa), "\r\n\r\n");
  ASSERT_EQ(node.keepalives.size(), 1U);
  EXPECT_EQ(node.keepalives[0].bytes, "\r\n");
  EXPECT_EQ(node.keepalives[0].flow, alice.flow_on(alice.sa));
}

TEST_F(Keepalives, KeepGetsAValueOnlyBehindANatAndIfOffered_REG25) {
  node.settings.security.schemes = {control::Scheme::digest};
  alice.do_without_ipsec();
  const auto granted = [&](const std::string& params) {
    const Sip request = alice.proving_register();
    const Packet sent = up(alice, request.with("Via", request.get("Via") + params));
    return param(down(alice, core.accept(sent, alice)).get("Via"), "keep");
  };
  EXPECT_EQ(granted(";keep"), "");
  alice.private_address = ip("10.0.0.2");
  EXPECT_EQ(granted(";rport"), "");
  EXPECT_EQ(granted(";keep;rport"), "25");
}

TEST_F(Keepalives, APhoneIsNeverPinged_Lesson13) {
  node.settings.core.health_check_interval = 10s;
  alice.access = radio_access;
  attach(alice);
  node.wait(59min);
  EXPECT_EQ(node.traffic(), "");
  EXPECT_TRUE(node.keepalives.empty());
}

}  // namespace
}  // namespace pcscf::test
