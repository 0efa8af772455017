#include "daemon/metrics/http.hpp"

#include <gtest/gtest.h>

namespace pcscf::daemon::metrics {
namespace {

class Http : public testing::Test {
 protected:
  std::string get(const std::string& path) { return respond("GET " + path + " HTTP/1.1\r\n\r\n", node, counters, {}); }

  Health health;
  Observed node{"pcscf", {}, {}, {}, [] { return std::vector<dataplane::LinkStatus>{}; }, health, {}};
  Counters counters;
};

TEST_F(Http, ANodeThatCarriesNoTrafficIsHealthyButNotReady) {
  for (const Role role : {Role::single, Role::standby, Role::active, Role::fenced}) {
    health.role = role;
    EXPECT_EQ(get("/health").substr(9, 3), "200");
    EXPECT_EQ(get("/ready").substr(9, 3), role == Role::standby || role == Role::fenced ? "503" : "200");
  }
}

TEST_F(Http, ANewCounterNeedsNoSecondList) {
  const CounterInfo info[] = {{"wait_ms", CounterKind::gauge, "a\\b"}, {"things", CounterKind::event, "Things."}};
  const std::atomic<uint64_t> values[] = {1500, UINT64_MAX};
  health.counters.adopt({info, values});
  health.peers.report({"n5", "a\"} 1\n", true, {}});
  const std::string page = get("/metrics");
  for (const char* const line :
       {R"(# HELP pcscf_wait_seconds a\\b)", "pcscf_wait_seconds 1.5", "pcscf_things_total 18446744073709551615",
        R"(pcscf_peer_up{protocol="n5",address="a\"} 1\\x0a"} 1)"}) {
    EXPECT_NE(page.find(std::string("\n") + line + '\n'), page.npos) << line;
  }
}

}  // namespace
}  // namespace pcscf::daemon::metrics
