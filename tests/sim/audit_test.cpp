// The simulation is worth what its audit notices.
#include "tests/sim/audit.hpp"

#include <gtest/gtest.h>

namespace pcscf::sim {
namespace {

class Auditing : public testing::Test {
 protected:
  static constexpr const char* own = "+15550000001";
  static constexpr const char* other = "+15550000002";

  /// From and To both name `user`.
  static std::string text(const std::string& line, const std::string& method, const std::string& user,
                          const std::string& headers = "") {
    return line + "\r\nVia: SIP/2.0/UDP a;branch=z9hG4bK1\r\nFrom: <sip:" + user + "@h>;tag=1\r\nTo: <sip:" + user +
           "@h>\r\nCall-ID: c\r\nCSeq: 1 " + method + "\r\n" + headers + "\r\n";
  }
  static std::string request(const std::string& method, const std::string& user, const std::string& headers = "") {
    return text(method + " sip:h SIP/2.0", method, user, headers);
  }
  static std::string answer(const std::string& status) { return text("SIP/2.0 " + status, "REGISTER", own); }

  void take(const Flow& flow, const std::string& message, std::optional<uint32_t> sender) {
    input_ = message;
    audit_.begin_input(flow, input_, sender);
  }
  std::string verdict(const Flow& flow, const std::string& message) {
    audit_.on_output(flow, message);
    return std::exchange(breach_, "");
  }

  void SetUp() override {
    take(core_, answer("401 Unauthorized"), {});
    audit_.on_install({secured_.sa_set, {}, {}, {Port{1}, Port{2}}, {Port{3}, Port{4}}});
  }

  const Subscribers subscribers_{.count = 2};
  const Flow core_{.side = Side::core};
  const Flow clear_{};
  const Flow secured_{.local = {{}, Port{3}}, .remote = {{}, Port{2}}, .sa_set = {0, 1}};
  std::string input_, breach_;
  Audit audit_{subscribers_, [this](const std::string& what) { breach_ = what.substr(0, what.find(',')); }};
};

TEST_F(Auditing, OnlyTheRefusalOfAClearRegisterMayGoInClear) {
  const std::string unasked = "a message went in clear that answers no clear REGISTER from there";
  EXPECT_EQ(verdict(clear_, answer("500 Down")), unasked);
  take(clear_, request("REGISTER", own), 0);
  EXPECT_EQ(verdict(clear_, answer("401 Unauthorized")), "");
  EXPECT_EQ(verdict(clear_, answer("200 OK")), "a registration was accepted in clear");
  EXPECT_EQ(verdict(clear_, request("NOTIFY", own)), unasked);
}

TEST_F(Auditing, ASetCarriesOnlyItsOwnPhonesMessagesWhileItIsEstablished) {
  EXPECT_EQ(verdict(secured_, request("MESSAGE", own)), "a temporary set carried a message");
  EXPECT_EQ(verdict(secured_, answer("200 OK")), "");
  EXPECT_EQ(verdict(secured_, request("MESSAGE", own)), "");
  EXPECT_EQ(verdict(secured_, request("MESSAGE", other)), "a message was sent to the wrong phone");
  audit_.on_remove(secured_.sa_set);
  EXPECT_EQ(verdict(secured_, request("MESSAGE", own)), "a message was sent on a set that is not installed");
}

TEST_F(Auditing, AnIdentityIsAssertedOnlyForThePhoneThatSentTheMessage) {
  const auto as = [](const std::string& user) {
    return request("MESSAGE", user, "P-Asserted-Identity: <tel:" + user + ">\r\n");
  };
  take(secured_, request("MESSAGE", own), 0);
  EXPECT_EQ(verdict(core_, as(own)), "");
  EXPECT_EQ(verdict(core_, as(other)), "an identity was asserted for the wrong phone");
  take(clear_, request("MESSAGE", own), 0);
  EXPECT_EQ(verdict(core_, as(own)), "an identity was asserted for the wrong phone");
}

}  // namespace
}  // namespace pcscf::sim
