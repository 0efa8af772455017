#include "tools/sim/pcrf/pcrf.hpp"

#include <gtest/gtest.h>

#include "daemon/rx/requests.hpp"

namespace pcscf::sim {
namespace {

struct SimulatedPcrf : testing::Test, Observer {
  void on_result(const Result& /*result*/) override {}
  void on_fault(Side /*side*/, std::string_view reason) override { fault = reason; }

  std::string ask(const policy::Request& asked) {
    const std::string answer = pcrf.answer(diameter::read_message(rx::encode(asked, {}, {})));
    return summary_of(diameter::read_message(answer));
  }

  policy::Request request{.ue_address = *IpAddress::parse("192.0.2.10"),
                          .components = {{.number = 1, .flows = {{.filters = {"permit in 17 from any to any 1"}}}}},
                          .icid = "a"};
  std::string fault;
  Pcrf pcrf{{}, *this};
};

TEST_F(SimulatedPcrf, KnowsASessionFromItsFirstAarToItsStr) {
  using policy::Action;
  const std::pair<policy::Action, const char*> steps[] = {{Action::update, "AAA 5002 UNKNOWN_SESSION_ID"},
                                                          {Action::open, "AAA 2001 SUCCESS"},
                                                          {Action::update, "AAA 2001 SUCCESS"},
                                                          {Action::close, "STA 2001 SUCCESS"},
                                                          {Action::close, "STA 5002 UNKNOWN_SESSION_ID"}};
  for (const auto& [action, answer] : steps) {
    request.action = action;
    EXPECT_EQ(ask(request), answer);
  }
  EXPECT_EQ(std::tuple(pcrf.tally().authorized, pcrf.tally().released, fault), std::tuple(1U, 1U, ""));
}

TEST_F(SimulatedPcrf, NamesWhatAnAarLacks) {
  request.icid.clear();
  EXPECT_EQ(ask(request), "AAA 5005 MISSING_AVP");
  EXPECT_EQ(fault, "an AAR for a call without its icid");
  request.components[0].flows.clear();
  ask(request);
  EXPECT_EQ(fault, "a media component without a filter");
  request.ue_address = {};
  ask(request);
  EXPECT_EQ(fault, "an AAR without the phone's address");
}

}  // namespace
}  // namespace pcscf::sim
