// The mailbox, and the commands that go through it. tests/procedures shows what they do to calls.
#include "daemon/shard/mailbox.hpp"

#include <gtest/gtest.h>

#include <numeric>
#include <thread>

#include "daemon/management/commands.hpp"

namespace pcscf::daemon {
namespace {

struct IdleShard : control::Output {
  void send(const Flow& /*flow*/, std::string_view /*message*/) override {}
  bool install(const SaSetSpec& /*spec*/) override { return false; }
  void remove(SaSetId /*id*/) override {}
  void hold(StreamId /*stream*/, bool /*held*/) override {}
  void announce(const control::Takeover& /*takeover*/) override {}
  void resolve(const control::DnsQuestion& /*question*/) override {}

  control::Settings settings = [] {
    control::Settings small;
    small.limits = {8, 8, 8, 1};
    return small;
  }();
  HashKey key{};
  Random random;
  control::Pcscf pcscf{{settings, 0, key, random, *this}, Time{}};
};

TEST(Mailbox, DeliversEachSendersLettersOnceAndInOrder) {
  constexpr size_t letters = 5000;
  IdleShard shard;
  Mailbox mailbox;
  std::vector<size_t> received[2];
  const auto write = [&](std::vector<size_t>* to) {
    for (size_t i = 0; i < letters; ++i) mailbox.post([to, i](control::Pcscf&, Time) { to->push_back(i); });
  };
  const std::jthread senders[] = {std::jthread(write, &received[0]), std::jthread(write, &received[1])};
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes{1};
  while (received[0].size() + received[1].size() < 2 * letters && std::chrono::steady_clock::now() < deadline)
    mailbox.deliver(shard.pcscf, {});
  std::vector<size_t> expected(letters);
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(received[0], expected);
  EXPECT_EQ(received[1], expected);
}

TEST(Mailbox, ALetterPostedByALetterComesWithTheNextDelivery) {
  IdleShard shard;
  Mailbox mailbox;
  std::optional<Time> delivered;
  mailbox.post([&](control::Pcscf&, Time) { mailbox.post([&](control::Pcscf&, Time now) { delivered = now; }); });
  mailbox.deliver(shard.pcscf, Time{Duration{1}});
  EXPECT_FALSE(delivered);
  mailbox.deliver(shard.pcscf, Time{Duration{2}});
  EXPECT_EQ(delivered, Time{Duration{2}});
}

class Actions : public testing::Test {
 protected:
  std::string ask(const std::string& words) {
    Health health;
    return answer(R"({"command": [)" + words + "]}", {"", "", {}, {}, mailboxes, health}, {});
  }

  IdleShard shard;
  Mailbox mailboxes[2];
  std::jthread thread{[this](const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(Duration{1})) {
      for (Mailbox& mailbox : mailboxes) mailbox.deliver(shard.pcscf, {});
    }
  }};
};

TEST_F(Actions, ReleaseTakesEachCause) {
  for (const char* cause : {"", R"(, "administrative")", R"(, "media-policy")", R"(, "signalling-lost")",
                            R"(, "signalling-lost", "EMM; cause=7;text=\"EPS\"")", R"(, "media-lost", "2")",
                            R"(, "media-lost", "1", "S1AP-RNL;cause=21")"}) {
    EXPECT_EQ(ask(std::string(R"("release", "2001:db8::1")") + cause), R"({"result":{"calls":0}})") << cause;
  }
}

TEST_F(Actions, ReleaseExplainsWrongWords) {
  const auto expect_error = [this](const std::string& words, const std::string& start) {
    const std::string reply = ask(R"("release")" + words);
    EXPECT_TRUE(reply.starts_with(R"({"error":")" + start)) << words << ": " << reply;
  };
  const std::string address = R"(, "192.0.2.10", )";
  for (const char* words : {"", R"(, "phone.example")"}) expect_error(words, "usage: release");
  for (const char* words : {R"("lost")", R"("media-lost")", R"("media-lost", "0")", R"("media-lost", "x")",
                            R"("media-policy", "SIP;cause=1")", R"("signalling-lost", "SIP;cause=1", "more")"}) {
    expect_error(address + words, "usage: release");
  }
  expect_error(address + R"("media-lost", "33")", "M-LINE counts");
  for (const std::string& reason : std::vector<std::string>{"21", "SIP;cause=x", R"(SIP;cause=1;a\r\nVia: x)",
                                                            "SIP;cause=1;" + std::string(117, 'a')}) {
    expect_error((address + R"("signalling-lost", ")").append(reason) + '"', "REASON is");
  }
}

TEST_F(Actions, DrainIsSwitchedOnAndOff) {
  EXPECT_EQ(ask(R"("drain")"), R"({"result":{"draining":true}})");
  EXPECT_EQ(ask(R"("drain", "off")"), R"({"result":{"draining":false}})");
  EXPECT_EQ(ask(R"("drain", "on")"), R"({"result":{"draining":true}})");
  for (const char* words : {R"("drain", "now")", R"("drain", "on", "off")"})
    EXPECT_EQ(ask(words), R"({"error":"usage: drain [on | off]"})");
}

}  // namespace
}  // namespace pcscf::daemon
