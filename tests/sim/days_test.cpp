// PCSCF_SEED=N replays or changes the run. PCSCF_TRACE=PHONE prints that phone's messages, and what happened in all.
#include <gtest/gtest.h>

#include "tests/sim/story.hpp"
#include "tools/sim/aka/key_file.hpp"
#include "tools/sim/phone/compression.hpp"

namespace pcscf::sim {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t phone_count = 1000;

std::optional<uint64_t> from_environment(const char* name) {
  const char* const value = std::getenv(name);
  return value != nullptr ? std::optional<uint64_t>(std::stoull(value)) : std::nullopt;
}

NetworkSetup make_setup(bool ipv6) {
  const auto address = [ipv6](const char* v4, const char* v6) { return *Prefix::parse(ipv6 ? v6 : v4); };
  NetworkSetup setup;
  setup.pcscf.name = "pcscf.example";
  setup.pcscf.visited_network = "visited.example";
  setup.pcscf.access_addresses = {address("192.0.2.1/24", "2001:db8:a::1/64")};
  setup.pcscf.core_addresses = {address("198.51.100.1/24", "2001:db8:c::1/64")};
  setup.pcscf.limits = {.ues = 2 * phone_count, .transactions = 20'000, .dialogs = 10'000, .text_megabytes = 64};
  setup.pcscf.policy = {.has_rx = true, .has_n5 = true, .renewal = 5min};
  setup.pcscf.policy.n5_networks = {address("100.64.0.0/24", "2001:db8:1::/120")};
  setup.core.address = {address("198.51.100.2", "2001:db8:c::2").address, Port{5060}};
  setup.core.subscribers = {.count = phone_count, .keys = published_test_keys()};
  setup.core.max_expires = 4 * 3600;
  setup.core.qop = true;
  setup.pcscf.next_hops = {{setup.core.address}};
  setup.phones.subscribers = setup.core.subscribers;
  setup.phones.first_address = address("100.64.0.1", "2001:db8:1::1").address;
  setup.phones.pcscf = {setup.pcscf.access_addresses.front().address, Port{5060}};

  std::vector<Profile> makes = vendor_profiles();
  makes.push_back(generic_profile());
  setup.phones.profiles.clear();
  for (const SynPolicy policy : {SynPolicy::accept, SynPolicy::accept, SynPolicy::refuse, SynPolicy::ignore}) {
    for (const Profile& make : makes) setup.phones.profiles.emplace_back(make).transport.incoming = policy;
  }
  for (size_t index = 0; index < setup.phones.profiles.size(); index += 3) {
    setup.phones.profiles[index] = with_sigcomp(setup.phones.profiles[index]);
  }
  return setup;
}

// clang-format off
constexpr const char* must_happen[] = {
    "packet lost", "packet repeated", "packet overtook another",
    "phone accepted a SYN", "phone refused a SYN", "phone ignored a SYN", "connections reset", "connections closed",
    "core accepted a SYN", "core refused a SYN", "core ignored a SYN",
    "core's connections reset", "core's connections closed",
    "registration", "subscription", "ping", "refresh that fell due", "refresh without a challenge", "re-authentication",
    "resynchronisation in clear", "resynchronisation in ESP",
    "false AUTN", "wrong RES", "wrong ESP keys", "failure of the core", "failure in clear under SA-35",
    "restart with the same ports", "move to a new address", "move to another's old address", "move behind a NAT",
    "takeover from another shard", "port held by another phone", "second identity",
    "deregistration by the phone", "deregistration by the network", "return after vanishing",
    "refresh of a worn set", "registration after exhaustion",
    "call", "cancelled call", "message", "call or message that failed for a reason",
    "call from behind a NAT", "call to behind a NAT", "call across a refresh", "call across a re-authentication",
    "call across a resynchronisation", "call across the wear of a set", "call across a reset", "call across a FIN",
    "compartment opened", "message compressed with state",
    "granted over Rx", "granted over N5", "policy server went down", "policy server forgot a session",
    "policy server refused a call", "policy server aborted a call", "bearer lost",
    // The P-CSCF's own counters.
    "policy_messages_held", "policy_waits_expired", "policy_refused", "policy_bearers_lost", "policy_signalling_lost",
    "sip_retried_uncompressed",
    "register_moved", "register_expired", "register_ended_by_network", "register_deregistrations",
    "reg_event_notifications", "sa_worn", "sa_exhausted", "sa_challenge_unanswered", "foreign_identity",
    "sip_sent_by_tcp_for_size", "sip_fell_back_to_udp", "sip_retransmissions_sent", "sip_retransmissions_received"};
constexpr const char* must_not_happen[] = {
    "sip_malformed", "sec_agree_client_mismatch", "register_wrong_via", "register_unauthenticated", "foreign_route",
    "foreign_target", "ue_response_mismatch", "ue_response_corrected", "reg_event_unusable", "clear_from_ipsec_ue",
    "flow_token_missing", "flow_token_forged", "untrusted_core_source", "sa_too_many_sets",
    "policy_sessions_abandoned", "policy_sdp_unreadable", "limit_policy_sessions",
    "limit_ues", "limit_sessions", "limit_transactions", "limit_text"};
// clang-format on

TEST(Days, AThousandPhonesLiveThroughEverythingAndLeaveNothingBehind_SA29toSA40_EVT07_EVT08) {
  const uint64_t seed = from_environment("PCSCF_SEED").value_or(1);
  // Printed first, so that a crash has it too.
  std::printf("PCSCF_SEED=%lu\n", seed);
  std::fflush(stdout);
  SCOPED_TRACE("replay with PCSCF_SEED=" + std::to_string(seed));
  const NetworkSetup setup = make_setup(seed % 2 == 0);
  Story story(setup, seed);
  Network& network = story.network();
  const auto traced = from_environment("PCSCF_TRACE");
  if (traced) network.trace(static_cast<uint32_t>(*traced));

  story.live(48h);
  const uint64_t registered = network.counters().at("registrations");
  StoredState& store = network.store();
  EXPECT_EQ(store.standby_registrations(network.now()), registered);
  story.wind_up();
  EXPECT_EQ(store.faults(), std::set<std::string>{});
  EXPECT_EQ(store.size() + store.standby_registrations(network.now()), 0U);
  std::string breaches;
  for (const std::string& breach : story.breaches()) breaches += breach + "\n";
  ASSERT_TRUE(breaches.empty()) << breaches;

  std::map<std::string, uint64_t> happened = network.counters();
  for (const auto* tally : {&story.happenings(), &network.happenings()}) happened.insert(tally->begin(), tally->end());
  happened["failure in clear under SA-35"] = story.audit().clear_failures();
  for (const auto& [what, count] : happened) {
    if (traced && count > 0) std::printf("%8lu %s\n", count, what.c_str());
  }
  for (const char* const what : must_happen) EXPECT_GT(happened[what], 0U) << what;
  for (const char* const counter : must_not_happen) EXPECT_EQ(happened.at(counter), 0U) << counter;
  EXPECT_GT(registered, phone_count * 8 / 10);

  for (const auto& [gauge, level] : network.counters(true)) EXPECT_EQ(level, 0U) << gauge;
  EXPECT_EQ(story.audit().sets().size(), 0U);
  EXPECT_EQ(network.phone_sets(), 0U);
  EXPECT_EQ(network.policy_server().session_count(), 0U);
  EXPECT_EQ(network.held_connections(), 0U);
}

}  // namespace
}  // namespace pcscf::sim
