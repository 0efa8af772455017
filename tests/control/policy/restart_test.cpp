// Policy sessions across a restart.
#include "tests/control/persistence/stored_network.hpp"
#include "tests/control/policy/authorized.hpp"

namespace pcscf::test {
namespace {

class StoredPolicy : public StoredNetwork {
 protected:
  void SetUp() override {
    node.settings.policy.has_rx = true;
    StoredNetwork::SetUp();
    sign_in(alice);
    path = grant_next();
  }

  policy::Request grant_next() {
    EXPECT_EQ(node.policy_requests.size(), 1U);
    const policy::Request request = std::exchange(node.policy_requests, {}).at(0);
    node.answer({.id = request.id, .reference = "pcrf.example", .news = {.charging_ids = {{"a", {}}}}});
    return request;
  }
  Leg video_call() {
    const Packet invite = up(alice, with_ue_sdp(alice.request("INVITE"), model::ue_audio + model::ue_video));
    core.send(with_peer_sdp(Core::response(invite, 200), model::peer_audio + model::peer_video));
    opened = grant_next();
    Leg leg = Leg::of_caller(alice.take());
    up(alice, alice.request("ACK", leg));
    settle();
    return leg;
  }
  void expect_next(Action action, const policy::Request& open) {
    latest = grant_next();
    EXPECT_EQ(latest.action, action);
    EXPECT_EQ(latest.id, open.id);
    EXPECT_EQ(latest.reference, "pcrf.example");
  }

  policy::Request path, opened, latest;
};

TEST_F(StoredPolicy, ACallAndItsRegistrationAreUpdatedAndClosedAfterwards) {
  Leg leg = video_call();
  restart();
  EXPECT_TRUE(node.policy_requests.empty());
  const std::string no_video = "m=video 0 RTP/AVPF 99\r\n";
  const Packet update = up(alice, with_ue_sdp(alice.request("UPDATE", leg), model::ue_audio + no_video));
  EXPECT_NE(update.get("P-Charging-Vector").find("ecid=61"), std::string::npos);
  core.send(with_peer_sdp(reply(update, 200), model::peer_audio + no_video));
  expect_next(Action::update, opened);
  EXPECT_EQ(latest.components, (Components{model::audio(true), model::removed(2, policy::MediaType::video)}));
  EXPECT_EQ(latest.icid, opened.icid);
  up(alice, alice.request("BYE", leg));
  expect_next(Action::close, opened);
  accept(alice, up(alice, alice.refresh().with("Expires", "0")), 0);
  expect_next(Action::close, path);
  commit();
}

TEST_F(StoredPolicy, ACallIsStillRenewedAndStillEndsWithItsBearer) {
  video_call();
  restart();
  while (node.policy_requests.empty() && node[Counter::sessions] > 0) node.wait(10s);
  expect_next(Action::update, opened);
  EXPECT_EQ(latest.components, opened.components);
  EXPECT_TRUE(node.notify({.id = opened.id, .event = Event::bearer_released}));
  node.wait(10s);
  EXPECT_EQ(core.take().label(), "BYE");
  expect_next(Action::close, opened);
}

TEST_F(StoredPolicy, TheSessionOfACallThatWasRingingIsClosed) {
  core.send(with_peer_sdp(Core::response(up(alice, with_ue_sdp(alice.request("INVITE"))), 183)));
  opened = grant_next();
  settle();
  restart();
  expect_next(Action::close, opened);
  settle();
  restart();
  EXPECT_TRUE(node.policy_requests.empty());
}

TEST_F(StoredPolicy, AChangeThatWasInFlightIsAskedForAgain) {
  Leg leg = video_call();
  const Packet update = up(alice, with_ue_sdp(alice.request("UPDATE", leg), model::ue_audio + "a=sendonly\r\n"));
  core.send(with_peer_sdp(reply(update, 200)));
  settle();
  restart();
  node.wait(10s);
  expect_next(Action::update, opened);
  EXPECT_EQ(latest.components.at(0).status, FlowStatus::enabled_uplink);
}

TEST_F(StoredPolicy, ANodeThatIsNotActiveSaysNothingToTheServer) {
  video_call();
  load();
  for (const auto& [key, bytes] : store) persistence().restore({key, RecordAction::put, bytes}, {});
  node.wait(40min);
  EXPECT_EQ(node[Counter::policy_sessions], 2U);
  activate();
  persistence().demote();
  finish_work();
  EXPECT_EQ(node[Counter::policy_sessions], 0U);
  EXPECT_TRUE(node.policy_requests.empty());
}

TEST_F(StoredPolicy, TheLimitOnAUeStillCountsItsCalls) {
  video_call();
  node.settings.media.ue_max_kbps = 700;
  restart();
  EXPECT_EQ(outcome_of(alice, with_ue_sdp(alice.request("INVITE"))), "ue:488 INVITE / media_over_ue_limit");
}

}  // namespace
}  // namespace pcscf::test
