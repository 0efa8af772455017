// Our compressor against our UDVM, on good and bad networks.
#include <gtest/gtest.h>

#include <map>

#include "tests/sigcomp/program.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

using namespace std::chrono_literals;

constexpr Resources least{};
constexpr Resources usual = Settings{}.resources;
constexpr Resources all_resources[] = {
    least, usual, {2048, 2048, 16}, {4096, 0, 16}, {8192, 8192, 16}, {131072, 131072, 128}};

bool uploads_bytecode(Bytes wire) { return (wire[0] & 3) == 0; }

uint64_t total(Link& link, Counter counter) {
  return link.sender(Way::up).counters().get(counter) + link.sender(Way::down).counters().get(counter);
}

struct RoundTrip : testing::TestWithParam<Transport> {};
INSTANTIATE_TEST_SUITE_P(, RoundTrip, testing::Values(Transport::udp, Transport::tcp));

TEST_P(RoundTrip, ARegisteredPhonesCallShrinksToAQuarter) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    Link link({}, {}, GetParam(), seed);
    link.pass_all(registration(link.random));
    for (int calls = 0; calls < 5; ++calls) {
      link.now += 1min;
      EXPECT_LE(link.pass_all(call(link.random)), 0.25) << seed << " " << calls;
    }
  }
}

TEST_P(RoundTrip, ALargeInviteFitsTheLeastResources) {
  Link link(unthrottled(least), unthrottled(least), GetParam());
  EXPECT_LT(link.pass_all({{Way::up, large_invite(link.random, 4096), false}}), 0.6);
  link.pass_all(registration(link.random));
  EXPECT_LT(link.pass_all({{Way::up, large_invite(link.random, 4096)}}), 0.6);
  EXPECT_LT(link.pass_all(call(link.random)), 0.35);
}

TEST_P(RoundTrip, TheLargestAndMostRepetitiveMessageStaysWithinItsCycles) {
  Link link(unthrottled(least), unthrottled(least), GetParam());
  link.pass_all(registration(link.random));
  EXPECT_LT(link.pass_all({{Way::up, std::string(max_message_size, 'x')}}), 0.05);
  EXPECT_TRUE(link.send({Way::up, std::string(max_message_size + 1, 'x')}).empty());
}

std::string arbitrary_text(Random& random) {
  const size_t size = random.below(random.below(8) == 0 ? 20000 : 1500);
  const std::string sip = call(random)[random.below(12)].text;
  std::string text;
  for (const uint32_t kinds = 1 + random.below(4); text.size() < size;) {
    switch (random.below(kinds)) {
      case 0: text += sip.substr(random.below(200), random.below(300)); break;
      case 1: text.append(random.below(900), static_cast<char>(random.next())); break;
      case 2: text += text.substr(random.below(static_cast<uint32_t>(text.size() + 1)), random.below(900)); break;
      default:
        for (uint32_t left = random.below(900); left > 0; --left) text += static_cast<char>(random.next());
    }
  }
  return text;
}

TEST_P(RoundTrip, AnyTextArrivesIntactWithAnyResources) {
  uint64_t seed = 0;
  for (const Resources& resources : all_resources) {
    SCOPED_TRACE(++seed);
    Link link(unthrottled(resources), unthrottled(), GetParam(), seed);
    link.pass({Way::up, call(link.random)[0].text});
    ASSERT_EQ(link.sender(Way::down).find(Link::compartment)->peer, resources);
    for (int round = 0; round < 150; ++round) {
      const SipMessage message{link.random.below(3) == 0 ? Way::up : Way::down, arbitrary_text(link.random)};
      const Buffer wire = link.send(message);
      if (wire.empty()) {
        ASSERT_GT(message.text.size() + 200, (message.way == Way::up ? usual : resources).decompression_memory);
        continue;
      }
      const Received received = link.deliver(message.way, wire);
      ASSERT_EQ(received.reason, Reason::none) << round;
      ASSERT_EQ(received.plain, message.text) << round;
    }
  }
}

TEST_P(RoundTrip, LossNeverMakesAnotherMessageFail) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    const Resources resources = seed % 2 == 0 ? usual : least;
    const uint32_t loss_percent = seed < 12 ? 10 : 50;
    Link link(unthrottled(resources), unthrottled(resources), GetParam(), seed);
    for (int calls = 0; calls < 8; ++calls) {
      for (const SipMessage& message : calls == 0 ? registration(link.random) : call(link.random)) {
        for (; link.random.below(100) < loss_percent; link.now += 500ms) link.send(message);
        link.pass(message);
      }
    }
    EXPECT_LT(total(link, Counter::sigcomp_bytes_sent) * 2, total(link, Counter::sigcomp_plain_bytes_sent));
  }
}

TEST_P(RoundTrip, APeerThatGrantsNothingIsNeverReliedOn) {
  Link link(unthrottled(), unthrottled(), GetParam());
  for (const SipMessage& message : call(link.random)) {
    const Buffer wire = link.send(message);
    EXPECT_TRUE(uploads_bytecode(wire));
    EXPECT_EQ(link.deliver(message.way, wire, message.way == Way::down).plain, message.text);
  }
}

TEST_P(RoundTrip, AfterARestartOneNackIsEnough) {
  for (const Way way : {Way::up, Way::down}) {
    Link link(unthrottled(), unthrottled(), GetParam());
    link.pass_all(call(link.random));
    link.restart_sender(Link::opposite(way), unthrottled(least));
    const SipMessage message{way, large_invite(link.random, 4096)};
    const Received failure = link.deliver(way, link.send(message));
    ASSERT_EQ(failure.reason, Reason::state_not_found);
    const Received report = link.deliver(Link::opposite(way), failure.nack);
    EXPECT_EQ(report.outcome, Outcome::nack);
    EXPECT_EQ(report.reason, Reason::state_not_found);
    EXPECT_TRUE(uploads_bytecode(link.pass(message)));
    EXPECT_LT(link.pass_all(call(link.random)), 0.4);
  }
}

TEST_P(RoundTrip, APeerThatCannotRunOurBytecodeGetsPlainText) {
  Link link(unthrottled({2048, 0, 16}), unthrottled(), GetParam());
  const SipMessage message{Way::down, call(link.random)[2].text};
  const Received failure = link.deliver(Way::down, link.send(message));
  ASSERT_EQ(failure.reason, Reason::segfault);
  link.deliver(Way::up, failure.nack);
  link.pass(message);
  EXPECT_EQ(total(link, Counter::sigcomp_sent_uncompressed), 1U);
}

/// Both ends send every 20 ms, without waiting for answers, over a network that loses, delays and restarts.
struct Storm {
  Storm(uint64_t seed, const Resources& resources)
      : settings(unthrottled(resources)), link(settings, settings, Transport::udp, seed) {}

  void run(int calls, uint32_t loss_percent, uint32_t max_delay_ms, uint32_t restart_permille) {
    const auto post = [&](const SipMessage& message, Bytes wire) {
      if (link.random.below(100) < loss_percent) return;
      in_flight.emplace(link.now + Duration(link.random.below(max_delay_ms + 1)),
                        Packet{message, Buffer(wire.begin(), wire.end())});
    };
    for (; calls > 0; --calls) {
      for (const SipMessage& message : call(link.random)) {
        if (link.random.below(1000) < restart_permille) link.restart_sender(message.way, settings);
        post(message, link.send(message));
        while (!in_flight.empty() && in_flight.begin()->first <= link.now) {
          const Packet packet = in_flight.extract(in_flight.begin()).mapped();
          const Received received = link.deliver(packet.message.way, packet.wire);
          if (received.outcome == Outcome::failed) {
            ++failed;
            ASSERT_EQ(received.reason, Reason::state_not_found);
            post({Link::opposite(packet.message.way), ""}, received.nack);
          } else {
            ASSERT_EQ(received.plain, packet.message.text);
            arrived += received.outcome == Outcome::message ? 1 : 0;
          }
        }
      }
    }
  }

  struct Packet {
    SipMessage message;
    Buffer wire;
  };
  Settings settings;
  Link link;
  std::multimap<Time, Packet> in_flight;
  int arrived = 0;
  int failed = 0;
};

TEST(Storm, ReorderingAndRestartsCostFewMessagesAndCorruptNone) {
  for (const uint32_t restart_permille : {0, 10}) {
    int arrived = 0;
    int failed = 0;
    for (uint64_t seed = 0; seed < 16; ++seed) {
      SCOPED_TRACE(seed);
      Storm storm(seed, seed % 2 == 0 ? usual : least);
      storm.run(15, 15, 100, restart_permille);
      arrived += storm.arrived;
      failed += storm.failed;
      storm.run(2, 0, 0, 0);
      storm.link.now += 1s;
      EXPECT_LT(storm.link.pass_all(call(storm.link.random)), 0.35);
    }
    EXPECT_LT(failed, arrived / (restart_permille == 0 ? 50 : 10));
    RecordProperty("failed_with_restart_permille_" + std::to_string(restart_permille),
                   std::to_string(failed) + "/" + std::to_string(arrived));
  }
}

TEST(Storm, AMessageThatArrivesLateEvictsNothingThatIsUsedAfterwards) {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const Settings settings = unthrottled(seed % 2 == 0 ? usual : least);
    Link link(settings, settings, Transport::udp, seed);
    link.pass_all(registration(link.random));
    const auto novel = [&] {
      return SipMessage{Way::up, large_invite(link.random, 5000).substr(2500, 200 + link.random.below(2000))};
    };
    for (int round = 0; round < 5; ++round) {
      link.now += 1s;
      const Buffer late = link.send(novel());
      link.pass(novel());
      link.pass({Way::down, call(link.random)[1].text});
      link.deliver(Way::up, late);
      link.pass(novel());
    }
  }
}

}  // namespace
}  // namespace pcscf::sigcomp
