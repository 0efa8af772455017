#include <gtest/gtest.h>

#include "daemon/config/config.hpp"
#include "daemon/os/file.hpp"

namespace pcscf::daemon {
namespace {

TEST(PairConfiguration, EachMistakeIsBlamedOnItsKey) {
  const std::string sample = read_file(PCSCF_SOURCE_DIR "/tests/fuzz/seeds/config/failover.conf", max_config_size);
  const struct {
    std::string from, to, key, words;
  } mistakes[] = {
      {"203.0.113.10:26379", "203.0.113.10", "redis.sentinels", "is no address and port"},
      {"[2001:db8:f::10]:26379", "2001:db8:f::10:6379", "redis.sentinels", "is no address and port"},
      {"203.0.113.1:5070", "203.0.113.1:70000", "redundancy.local", "is no address and port"},
      {"timeout_ms = 300", "server = \"127.0.0.1:6379\"", "redis.server", "keep redis.server or redis.sentinels"},
      {" password_file = \"redis.password\";", "", "redis.user", "needs a password"},
      {R"("203.0.113.10:26379", "[2001:db8:f::10]:26379")", "", "redundancy", "a pair needs Redis"},
      {"peer = \"203.0.113.2:5070\";", "", "redundancy", "needs both local and peer"},
      {"203.0.113.2:5070", "203.0.113.1:5070", "redundancy.peer", "must be the other node's"},
      {"203.0.113.1:5070", "198.51.100.1:5070", "redundancy.local", "is shared by the pair"},
      {"192.0.2.251/24", "192.0.2.1/24", "redundancy.access_addresses", "is shared by the pair"},
      {", \"2001:db8:a::251/64\"", "", "redundancy.access_addresses", "in the subnet of 2001:db8:a::1"},
      {"access_witnesses = [\"192.0.2.254\"];", "", "redundancy", "a cut access link would go unnoticed"},
      {"[\"198.51.100.2\"]", "[\"2001:db8:c::2\"]", "redundancy.core_witnesses", "no address from which"},
      {"lease_alone_s = 600", "lease_alone_s = 1", "redundancy.lease_alone_s", "must not be the shorter"},
  };
  for (const auto& [from, to, key, words] : mistakes) {
    Problems problems;
    parse_config(std::string(sample).replace(sample.find(from), from.size(), to), problems);
    ASSERT_EQ(problems.size(), 1U) << from;
    EXPECT_EQ(problems[0].key, key);
    EXPECT_NE(problems[0].message.find(words), std::string::npos) << problems[0].message;
  }
}

}  // namespace
}  // namespace pcscf::daemon
