// version_1/ is the state folder of a pcscfd with Rx that had three phones: one with two sets of SAs and a call that it
// made, one with GCM over IPv6 and a call that it took, and one with a password. It is never made again: every later
// pcscfd must read it.
#include <gtest/gtest.h>

#include <map>

#include "control/counters.hpp"
#include "control/pcscf.hpp"
#include "control/persistence/persistence.hpp"
#include "daemon/config/config.hpp"
#include "daemon/sqlite/sqlite_store.hpp"
#include "daemon/state/token_key.hpp"
#include "daemon/store/sealer.hpp"
#include "daemon/store/store_key.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace pcscf::daemon {
namespace {

using namespace std::chrono_literals;
using testing::IsSubstring;

constexpr const char* version_1_configuration = R"(
node = { name = "pcscf.example"; visited_network = "visited.example"; };
access = { device = "access0"; addresses = ["192.0.2.1/24", "2001:db8:a::1/64"]; };
core = { device = "core0"; addresses = ["198.51.100.1/24"]; next_hops = ["sip:198.51.100.2:5060"]; };
ipsec = { algorithms = ["hmac-sha-1-96/aes-cbc", "null/aes-gcm"]; };
security = { schemes = ["ims-aka", "digest"]; };
rx = { realm = "example"; peers = ["198.51.100.2:3868"]; };
)";

class Version1 : public testing::Test, control::Output {
 protected:
  void SetUp() override {
    std::filesystem::copy(PCSCF_SOURCE_DIR "/tests/daemon/store/version_1", folder.path());
    token_key = load_token_key(folder.path());
    shard.emplace(control::ShardSetup{config.control, 0, token_key, random, *this, true}, now);
    const Sealer sealer(StoreKey(folder.path() + "/store.key", alarms).key());
    Unsealed opened;
    const auto take = [&](std::span<const Change> changes) {
      for (const auto& [key, action, sealed] : changes) {
        ASSERT_EQ(sealer.open(key, sealed, opened), Sealer::Verdict::sound);
        // Another boot, a minute after the record was written.
        const Moment later{0, now, opened.stamp.written.wall + 1min};
        if (key.kind != RecordKind::lease)
          shard->persistence().restore({key, action, opened.bytes}, later.shift_from(opened.stamp.written));
      }
    };
    ASSERT_FALSE(open_sqlite_store(folder.path() + "/state.db", alarms)->load(take));
    for (shard->persistence().activate(); shard->persistence().is_busy();) shard->persistence().work();
    shard->on_time(now);
  }

  uint64_t level(control::Counter counter) const { return shard->counters().values[static_cast<size_t>(counter)]; }

  void send(const Flow& /*flow*/, std::string_view message) override { sent += message; }
  bool install(const SaSetSpec& spec) override { return sets.emplace(number(spec.local.client_spi), spec).second; }
  void raise_marks(SaSetId /*id*/, const SaMarks& marks) override { received += marks.received[1]; }
  void ask_policy(policy::Request request) override { asked.push_back(std::move(request)); }
  void remove(SaSetId /*id*/) override {}
  void hold(StreamId /*stream*/, bool /*held*/) override {}
  void announce(const control::Takeover& /*takeover*/) override {}
  void resolve(const control::DnsQuestion& /*question*/) override {}

  ScratchFolder folder;
  Problems problems;
  const Config config = parse_config(version_1_configuration, problems);
  Alarms alarms;
  HashKey token_key;
  Random random{1};
  const Time now{10s};
  std::map<uint32_t, SaSetSpec> sets;
  uint32_t received = 0;
  std::vector<policy::Request> asked;
  std::string sent;
  std::optional<control::Pcscf> shard;
};

TEST_F(Version1, ItsPhonesHaveTheirSas) {
  EXPECT_EQ(level(control::Counter::registrations), 3U);
  ASSERT_EQ(sets.size(), 3U);
  const SaSetSpec& cbc = sets.at(2962419889);
  EXPECT_EQ(cbc.ue, (ProtectedPorts{Port{41001}, Port{42000}, Spi{4097}, Spi{4026535937}}));
  EXPECT_EQ(cbc.local, (ProtectedPorts{Port{5101}, Port{6100}, Spi{2962419889}, Spi{2962420145}}));
  EXPECT_EQ(cbc.algorithms.to_string(), "hmac-sha-1-96/aes-cbc");
  EXPECT_TRUE(cbc.keys.ck.front() == 0x6b && cbc.keys.ck.back() == 0x26 && cbc.keys.ik.front() == 0xbd);
  const SaSetSpec& gcm = sets.at(3286198313);
  EXPECT_EQ(gcm.algorithms.to_string(), "null/aes-gcm");
  EXPECT_EQ(gcm.ue_address.to_string(), "2001:db8:a::10");
  EXPECT_TRUE(gcm.restored && gcm.restored->born > 0 && received > 0);
}

TEST_F(Version1, ItsCallsAndTheirPolicySessionsCanBeEnded) {
  EXPECT_EQ(level(control::Counter::policy_sessions), 5U);
  for (const char* address : {"192.0.2.10", "2001:db8:a::10"})
    shard->release_calls(*IpAddress::parse(address), {}, now);
  EXPECT_PRED_FORMAT2(IsSubstring, "BYE sip:user@192.0.2.10:42000 SIP/2.0", sent);
  EXPECT_PRED_FORMAT2(IsSubstring,
                      "From: <sip:user1@home.example>;tag=5f329ccc\r\nTo: <sip:remote@home.example>;tag=callee\r\n"
                      "Call-ID: 96cfa1b98a9ca07d\r\nCSeq: 1004 BYE",
                      sent);
  EXPECT_PRED_FORMAT2(IsSubstring, "Call-ID: 1a38bb9d4e9ad51a\r\nCSeq: 2147483647 BYE", sent);
  shard->on_time(now + 1s);
  ASSERT_EQ(asked.size(), 2U);
  EXPECT_TRUE(asked[0].action == policy::Action::close && !asked[0].reference.empty());
}

TEST_F(Version1, ItsRegistrationsAreReachedByTheirPathAndLastAnHour) {
  shard->on_time(now + 58min);
  EXPECT_EQ(level(control::Counter::registrations), 3U);
  EXPECT_EQ(sent, "");
  shard->on_message({Side::core,
                     Transport::udp,
                     {config.control.core_addresses[0].address, Port{5060}},
                     config.control.next_hops[0].endpoint},
                    "MESSAGE sip:user@192.0.2.20:5060 SIP/2.0\r\nVia: SIP/2.0/UDP 198.51.100.2;branch=z9hG4bK1\r\n"
                    "Route: <sip:p050b98ccc709b288936e7fa10587abb7fbdd0478d4f96241@198.51.100.1:5060;lr;ob;term>\r\n"
                    "From: <sip:a@b>;tag=1\r\nTo: <sip:user3@home.example>\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n\r\n",
                    now + 58min);
  EXPECT_TRUE(sent.starts_with("MESSAGE sip:user@192.0.2.20:5060")) << sent;
  shard->on_time(now + 59min + 10s);
  EXPECT_EQ(level(control::Counter::registrations), 0U);
}

}  // namespace
}  // namespace pcscf::daemon
