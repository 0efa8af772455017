#include "dataplane/ip/screen.hpp"

#include <gtest/gtest.h>

#include "dataplane/link/device_plan.hpp"
#include "dataplane/link/validation.hpp"
#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {
namespace {

Refusal classify(Protocol protocol, std::string_view source, const Endpoint& destination, Consumer& consumer) {
  Octets payload = udp_datagram(endpoint(source, 7001), destination, "payload");
  return Screen(lab_settings()).classify({{address(source), destination.address, protocol}, payload}, consumer);
}

TEST(Screening, SendsSipAndEspToTheFastPathAndTheRestToTheTwin) {
  const std::tuple<Protocol, Endpoint, Consumer> cases[] = {
      {Protocol::udp, endpoint("192.0.2.1", 5060), Consumer::access_sip},
      {Protocol::udp, endpoint("198.51.100.1", 5060), Consumer::core_sip},
      {Protocol::esp, endpoint("192.0.2.1", 6100), Consumer::esp},
      {Protocol::esp, endpoint("198.51.100.1", 6100), Consumer::twin},
      {Protocol::udp, endpoint("192.0.2.1", 53), Consumer::twin},
      {Protocol::udp, endpoint("192.0.2.9", 5060), Consumer::twin},
      {Protocol::tcp, endpoint("192.0.2.1", 5060), Consumer::twin},
  };
  for (const auto& [protocol, destination, expected] : cases) {
    Consumer consumer{};
    EXPECT_FALSE(classify(protocol, "192.0.2.2", destination, consumer));
    EXPECT_EQ(consumer, expected) << destination.to_string();
  }
}

TEST(Screening, RefusesClearTextToAProtectedPortAtAnyAddress_SA05) {
  Consumer consumer{};
  for (const Protocol protocol : {Protocol::udp, Protocol::tcp}) {
    for (const char* const destination : {"192.0.2.1", "198.51.100.1", "192.0.2.255", "224.0.0.1"}) {
      EXPECT_EQ(classify(protocol, "192.0.2.2", endpoint(destination, 6100), consumer),
                Counter::clear_on_protected_port);
    }
  }
}

TEST(Screening, RefusesSipFromAnAddressThatNoHostHas) {
  Consumer consumer{};
  for (const char* const source : {"0.0.0.0", "127.0.0.1", "224.0.0.1", "255.255.255.255", "::", "::1", "ff02::1"}) {
    const Endpoint local = endpoint(address(source).is_v4() ? "192.0.2.1" : "2001:db8:a::1", 5060);
    EXPECT_EQ(classify(Protocol::udp, source, local, consumer), Counter::ip_bad_source) << source;
  }
}

TEST(FastPathSettings, AreRefusedWithTheRuleTheyBreak) {
  EXPECT_NO_THROW(validate(lab_settings()));
  const std::pair<void (*)(Settings&), const char*> cases[] = {
      {[](Settings& settings) { settings.shards = 65; }, "shards"},
      {[](Settings& settings) { settings.cpus = {0, 1}; }, "CPU"},
      {[](Settings& settings) { settings.access.vlan = 4095; }, "VLAN"},
      {[](Settings& settings) { settings.core.mtu = 1000; }, "IPv6 needs"},
      {[](Settings& settings) { settings.access.sip_ports = {Port{6100}}; }, "clear and protected"},
      {[](Settings& settings) { settings.core.addresses = settings.access.addresses; }, "may share"},
      {[](Settings& settings) { settings.access.driver = "netmap"; }, "neither"},
      {[](Settings& settings) { settings.access.device = "no-such-device"; }, "no network interface"},
      {[](Settings& settings) { settings.access.device = "net_memif0,queues=0"; }, "queues"},
  };
  for (const auto& [change, words] : cases) {
    Settings settings = lab_settings();
    change(settings);
    try {
      validate(settings);
      plan_devices(settings);
      ADD_FAILURE() << words;
    } catch (const std::runtime_error& error) {
      EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
  }
}

TEST(FastPathSettings, NameAPciDeviceOrAVdevWithItsQueues) {
  Settings settings = lab_settings();
  settings.shards = 4;
  settings.access.device = "03:00.1";
  settings.core.device = "net_memif0,queues=2,role=client";
  const std::vector<DevicePlan> plans = plan_devices(settings);
  EXPECT_EQ(plans.at(0).kind, DevicePlan::Kind::pci);
  EXPECT_EQ(plans.at(0).queues, 4);
  EXPECT_EQ(plans.at(1).queues, 2);
  EXPECT_EQ(plans.at(1).dpdk_arguments(1), "net_memif0,role=client");
}

TEST(Screening, LetsNoIcmpErrorQuoteAPacketForAProtectedPort) {
  const Screen screen(lab_settings());
  for (const auto& [ours, theirs] : {std::pair{"192.0.2.1", "192.0.2.10"}, {"2001:db8:a::1", "2001:db8:a::10"}}) {
    const IpAddress local = *IpAddress::parse(ours);
    const IpAddress remote = *IpAddress::parse(theirs);
    const auto verdict = [&](uint8_t type, uint16_t port) {
      Octets message{type, 0, 0, 0, 0, 0, 0, 0};
      const Octets quoted = udp_packet({remote, Port{7000}}, {local, Port{port}}, "decrypted");
      message.insert(message.end(), quoted.begin(), quoted.end());
      Octets bytes =
          ethernet_frame(ip_packet({local, remote, local.is_v4() ? Protocol::icmp : Protocol::icmpv6}, message));
      EthernetFrame frame;
      EXPECT_FALSE(parse_ethernet(bytes, frame));
      return screen.check_outgoing(frame);
    };
    const uint8_t unreachable = local.is_v4() ? 3 : 1;
    const uint8_t echo_reply = local.is_v4() ? 0 : 129;
    EXPECT_EQ(verdict(unreachable, 6100), Counter::clear_from_protected_port);
    EXPECT_FALSE(verdict(unreachable, 4000));
    EXPECT_FALSE(verdict(echo_reply, 6100));
  }
}

}  // namespace
}  // namespace pcscf::dataplane
