// The messages of RFC 4475 and RFC 5118, which are kept beside the project in ../shared/vectors/sip.
#include <fstream>
#include <sstream>

#include "control/proxy/request_checks.hpp"
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

class Torture : public Network {
 protected:
  struct Vector {
    std::string file;
    std::string text;
    /// "forward", "drop" or statuses, between bars.
    std::string allowed;
    bool valid;

    bool allows(const std::string& outcome) const { return allowed.find("|" + outcome + "|") != std::string::npos; }
  };

  void SetUp() override {
    const std::string folder = PCSCF_SOURCE_DIR "/../shared/vectors/sip/";
    std::ifstream table(folder + "expected.tsv");
    if (!table) GTEST_SKIP() << "the RFC 4475 and RFC 5118 messages are not in " << folder;
    std::string line;
    for (std::getline(table, line); std::getline(table, line);) {
      std::string file, rfc, section, validity, allowed;
      std::istringstream(line) >> file >> rfc >> section >> validity >> allowed;
      if (rfc == "5118") file = replaced(file, "rfc5118/", "rfc5118-crlf/");
      std::ostringstream text;
      ASSERT_TRUE(text << std::ifstream(folder + file, std::ios::binary).rdbuf()) << file;
      vectors.push_back({file, text.str(), "|" + allowed + "|", validity == "valid"});
    }
    ASSERT_EQ(vectors.size(), 49U + 12U);
    attach(alice, 10'000);
  }

  static std::string verdict_on(const sip::Message& message) {
    if (!message.is_request()) return "drop";
    if (message.fault()) return std::to_string(message.fault().status);
    sip::Writer scratch;
    const auto refusal = control::check_request(message, scratch);
    return refusal ? std::to_string(refusal->status.code) : "forward";
  }

  std::string outcome_at(Side sender, const Flow& flow, const std::string& text) {
    node.receive(flow, text);
    const auto back = node.take_all(sender);
    const auto onward = node.take_all(sender == Side::core ? Side::access : Side::core);
    if (onward.empty()) return back.empty() ? "drop" : std::to_string(back.back().status());
    const sip::Message forwarded(onward.at(0).bytes);
    EXPECT_FALSE(forwarded.fault()) << onward[0].bytes;
    EXPECT_EQ(forwarded.body(), sip::Message(text).body());
    return "forward";
  }

  std::vector<Vector> vectors;
};

TEST_F(Torture, TheParserAndAProxysChecksGiveAnExpectedOutcome) {
  for (const Vector& vector : vectors) {
    const sip::Message message(vector.text);
    EXPECT_TRUE(vector.allows(verdict_on(message))) << vector.file << ": " << verdict_on(message);
    EXPECT_FALSE(vector.valid && message.fault()) << vector.file << ": " << message.fault().reason;
    EXPECT_FALSE(!vector.valid && !message.is_request() && !message.fault()) << vector.file;
  }
}

TEST_F(Torture, ThePcscfSendsThoseStatusesToAPhone) {
  node.settings.overwrite_wrong_route = true;
  for (const Vector& vector : vectors) {
    const sip::Message message(vector.text);
    std::string expected = verdict_on(message);
    // What suits any proxy may still lack the sec-agree or the dialog that a P-CSCF asks for.
    if (expected == "forward" && message.method() == sip::Method::register_) {
      expected = Sip::parse(vector.text).values("Via").size() > 1 ? "502" : "494";
    } else if (expected == "forward" && (!message.to.tag.empty() || message.method() == sip::Method::bye)) {
      expected = "403";
    }
    EXPECT_EQ(outcome_at(Side::access, alice.flow_on(alice.sa), vector.text), expected) << vector.file;
    node.wait(70s);
    node.traffic();
  }
}

TEST_F(Torture, ThePcscfGivesAnExpectedOutcomeToTheCore) {
  const Flow flow{Side::core, Transport::udp, endpoint("198.51.100.1", 5060), core.address};
  for (const Vector& vector : vectors) {
    std::string text = vector.text;
    text.insert(text.find("\r\n") + 2, "Route: " + alice.path + "\r\n");
    const std::string outcome = outcome_at(Side::core, flow, text);
    const bool in_unknown_dialog = vector.allows("forward") && !sip::Message(text).to.tag.empty() && outcome == "481";
    EXPECT_TRUE(vector.allows(outcome) || in_unknown_dialog) << vector.file << ": " << outcome;
    node.wait(70s);
    node.traffic();
  }
}

}  // namespace
}  // namespace pcscf::test
