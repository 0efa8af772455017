// The published results of RFC 4465 and RFC 4464, and other constants from the standards.
#include <gtest/gtest.h>

#include <map>
#include <nlohmann/json.hpp>

#include "dataplane/sigcomp/state/dictionaries.hpp"
#include "tools/sigcomp_bench/foreign.hpp"
#include "tools/sigcomp_bench/link.hpp"

namespace pcscf::sigcomp {
namespace {

using nlohmann::json;

Resources resources_in(const json& parameters) {
  return {parameters.at("decompression_memory_size"), parameters.at("state_memory_size"),
          parameters.at("cycles_per_bit")};
}

void expect_result(const Received& received, const json& expected) {
  if (expected.at("result") == "failure") {
    EXPECT_EQ(received.outcome, Outcome::failed);
    EXPECT_EQ(static_cast<int>(received.reason), expected.at("reason_code").get<int>());
    return;
  }
  EXPECT_EQ(received.reason, Reason::none);
  const json& output = expected.at("output");
  EXPECT_EQ(received.outcome, output.is_null() ? Outcome::no_message : Outcome::message);
  EXPECT_EQ(to_hex(bytes_of(received.plain)), output.is_null() ? "" : output.get<std::string>());
  if (!expected.at("cycles").is_null()) {
    EXPECT_EQ(received.cycles, expected.at("cycles").get<uint32_t>());
  }
}

void expect_compartment(Endpoint& endpoint, CompartmentId id, const json& expected) {
  if (expected.contains("state_items_after")) {
    EXPECT_EQ(endpoint.find(id)->states, expected.at("state_items_after").get<size_t>());
  }
  if (expected.contains("returned_feedback_item")) {
    EXPECT_EQ(endpoint.find(id)->peer, resources_in(expected.at("returned_parameters")));
    Message reply;
    ASSERT_EQ(parse_message(endpoint.send(id, "reply", Transport::udp, {}), reply), Reason::none);
    EXPECT_EQ(to_hex(reply.returned_feedback), expected.at("returned_feedback_item").get<std::string>());
  }
}

/// The samples of RFC 4464 come with the cycles and the state of another UDVM.
void expect_computed(Endpoint& endpoint, const Source& source, uint32_t cycles, const json& computed) {
  EXPECT_EQ(cycles, computed.at("cycles").get<uint32_t>());
  const Buffer access = from_hex("fb" + computed.at("state_identifier").get<std::string>().substr(0, 24));
  EXPECT_NE(endpoint.receive(access, source, {}).reason, Reason::state_not_found);
}

/// Returns how many results it checked.
size_t run_cases(const json& cases) {
  size_t results = 0;
  for (const json& test : cases) {
    Random random(1);
    Settings settings = unthrottled(resources_in(test.at("params")));
    settings.version = test.at("params").at("sigcomp_version");
    Endpoint endpoint(settings, random);
    std::map<std::string, CompartmentId> ids;
    for (const json& step : test.at("steps")) {
      const CompartmentId id =
          ids.emplace(step.at("compartment"), static_cast<CompartmentId>(ids.size())).first->second;
      endpoint.open(id);
      const Buffer message = from_hex(step.at("message").get<std::string>());
      Bytes rest = message;
      StreamCursor cursor;
      for (const json& expected : step.at("expect")) {
        SCOPED_TRACE(test.at("id").get<std::string>() + ", result " + std::to_string(results++));
        const Received received = test.at("transport") == "stream" ? endpoint.receive(rest, cursor, {1, id}, {})
                                                                   : endpoint.receive(rest, {1, id}, {});
        rest = rest.subspan(received.consumed);
        expect_result(received, expected);
        EXPECT_EQ(endpoint.grant(id), expected.at("result") == "success");
        expect_compartment(endpoint, id, expected);
        if (test.contains("computed")) expect_computed(endpoint, {1, id}, received.cycles, test.at("computed"));
      }
    }
  }
  return results;
}

TEST(Vectors, TheTortureTestsOfRfc4465Match) {
  const std::string text = read_vectors("rfc4465.json");
  if (text.empty()) GTEST_SKIP() << vectors_absent;
  const json vectors = json::parse(text);
  EXPECT_EQ(run_cases(vectors.at("cases")), 78U);
  EXPECT_EQ(run_cases(vectors.at("derived_cases")), 4U);
}

TEST(Vectors, TheSamplesOfRfc4464Match) {
  const std::string text = read_vectors("rfc4464.json");
  if (text.empty()) GTEST_SKIP() << vectors_absent;
  EXPECT_EQ(run_cases(json::parse(text).at("cases")), 6U);
}

// REG-28
TEST(Vectors, AnUnprotectedRegisterFromZlibIsAccepted) {
  Random random(1);
  const std::string text = registration(random)[0].text;
  const Buffer message = foreign_deflate_message(text);
  if (message.empty()) GTEST_SKIP() << vectors_absent;
  Endpoint endpoint({}, random);
  EXPECT_EQ(endpoint.receive(message, {}, {}).plain, text);
}

TEST(Vectors, ALargeMessageFromZlibFitsOurCycleCeiling) {
  Random random(1);
  const std::string text = large_invite(random, 16000);
  const Buffer message = foreign_deflate_message(text);
  if (message.empty()) GTEST_SKIP() << vectors_absent;
  Endpoint endpoint({}, random);
  EXPECT_EQ(endpoint.receive(message, {1, CompartmentId{}}, {}).plain, text);
}

// REG-28
TEST(Dictionaries, HaveTheIdentifiersThatTheirRfcsPrint) {
  EXPECT_EQ(to_hex(sip_dictionary().id), "fbe507dfe5e6aa5af2abb914ceaa05f99ce61ba5");
  EXPECT_EQ(to_hex(presence_dictionary().id), "d942297d0bb38fc01d6741d6b3b48157ac8e1be0");
}

}  // namespace
}  // namespace pcscf::sigcomp
