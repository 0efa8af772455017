#include "daemon/rx/access_news.hpp"
#include "daemon/rx/answers.hpp"
#include "daemon/rx/notices.hpp"
#include "daemon/rx/session_name.hpp"
#include "tests/rx/bench.hpp"

namespace pcscf::rx {
namespace {

using namespace std::string_view_literals;
using policy::Event;

Writer start_aaa(std::string_view session = "pcscf.example;1;2", uint32_t code = command::aa) {
  Writer out({Header::proxiable, code, application.id, 7, 8});
  out.text(avp::session_id, session);
  return out;
}

Writer refusal(uint32_t code) {
  Writer out = start_aaa();
  out.group(avp::experimental_result,
            [&] { out.number(avp::vendor_id, tgpp).number(avp::experimental_result_code, code); });
  return out;
}

policy::Answer as_answer(Writer out) { return read_answer(read_message(out.finish()), call_request(), two_peers()); }
policy::Notice as_notice(Writer out) { return read_notice(read_message(out.finish())).value(); }

TEST(Reading, SessionIdsLeadBackToTheirNumber) {
  for (const uint64_t value : {uint64_t{1}, uint64_t{1} << 32, ~uint64_t{0}})
    EXPECT_EQ(read_session_id(session_id_text("a.example", policy::SessionId{value})), policy::SessionId{value});
  for (const char* text : {"", "a", "a;1", "a;1;", "a;;1", "a;1;2;3", "a;1;4294967296", "a;-1;2", "a;1;2 "})
    EXPECT_FALSE(read_session_id(text)) << text;
}

TEST(Reading, AServerWithAnUnusableNameIsLeftOutOfTheReference) {
  const std::string longest(255, 'a');
  for (const std::string& host : {std::string("a b"), std::string("a\r\n"), std::string(), longest}) {
    Writer out = start_aaa();
    out.number(avp::result_code, 2001).text(avp::origin_host, host).text(avp::origin_realm, longest);
    EXPECT_EQ(as_answer(out).reference, "pcscf.example");
  }
}

TEST(Reading, AnAnswerThatDoesNotFitGrantsNothing) {
  EXPECT_EQ(as_answer(start_aaa()).outcome, Outcome::unanswered);
  EXPECT_EQ(as_answer(start_aaa().text(avp::result_code, "\7\xd1")).outcome, Outcome::unanswered);
  EXPECT_EQ(as_answer(start_aaa("pcscf.example;1;3").number(avp::result_code, 2001)).outcome, Outcome::unanswered);
  Writer sta = start_aaa("pcscf.example;1;2", command::session_termination);
  EXPECT_EQ(as_answer(sta.number(avp::result_code, 2001)).outcome, Outcome::unanswered);
  EXPECT_EQ(as_answer(start_aaa().number(avp::result_code, 2001).copy({.whole = "junk"})).outcome, Outcome::unanswered);
}

TEST(Reading, ARefusalSaysWhatWouldBeGrantedAndWhen) {
  EXPECT_EQ(as_answer(refusal(5065)).reason, "5065 IP-CAN_SESSION_NOT_AVAILABLE");
  EXPECT_EQ(as_answer(refusal(5065)).outcome, Outcome::refused);
  EXPECT_FALSE(as_answer(refusal(5063)).acceptable_bps);
  EXPECT_EQ(as_answer(refusal(4261).number(avp::retry_interval, 9)).retry_after, 9s);

  Writer whole = refusal(5063);
  whole.group(avp::acceptable_service_info, [&] {
    whole.number(avp::max_requested_bandwidth_dl, 64'000).number(avp::max_requested_bandwidth_ul, 32'000);
  });
  EXPECT_EQ(as_answer(whole).acceptable_bps, 32'000U);
  for (const uint32_t each : {20'000U, UINT32_MAX}) {
    Writer parts = refusal(5063);
    parts.group(avp::acceptable_service_info, [&] {
      for (int i = 0; i < 2; ++i)
        parts.group(avp::media_component_description, [&] { parts.number(avp::max_requested_bandwidth_dl, each); });
    });
    EXPECT_EQ(as_answer(parts).acceptable_bps, each == UINT32_MAX ? each : 40'000U);
  }
}

TEST(Reading, IdentitiesAreDigitsOrNothing) {
  const auto news = [](std::string_view imsi, std::string_view equipment) {
    Writer out = start_rar();
    out.group(avp::subscription_id,
              [&] { out.number(avp::subscription_id_type, 1).text(avp::subscription_id_data, imsi); });
    out.group(avp::user_equipment_info,
              [&] { out.number(avp::user_equipment_info_type, 0).text(avp::user_equipment_info_value, equipment); });
    return as_notice(out).news;
  };
  EXPECT_EQ(news("001010000000001", "").imsi, "001010000000001");
  EXPECT_EQ(news("00101\r\nVia: x", "").imsi, "");
  EXPECT_EQ(news("", "3534900698733101").imei, "3534900698733101");
  EXPECT_EQ(news("", "\x53\x43\x09\x60\x89\x37\x13\x10").imei, "3534900698733101");
  EXPECT_EQ(news("", "\x53\x43\x09\x60\x89\x37\x13\xf9").imei, "353490069873319");
  EXPECT_EQ(news("", "\xaa\x43\x09\x60\x89\x37\x13\x10").imei, "");
}

TEST(Reading, ChargingIdentifiersAreBounded) {
  Writer out = start_rar();
  out.address(avp::access_network_charging_address, *IpAddress::parse("2001:db8::9"));
  for (size_t size = 50; size > 0; --size) {
    out.group(avp::access_network_charging_identifier, [&] {
      out.text(avp::access_network_charging_identifier_value, std::string(size, 'x'));
      for (int i = 0; i < 40; ++i) out.group(avp::flows, [&] { out.number(avp::media_component_number, 3); });
    });
  }
  const policy::AccessNews news = as_notice(out).news;
  EXPECT_EQ(news.charging_gateway, IpAddress::parse("2001:db8::9"));
  ASSERT_EQ(news.charging_ids.size(), max_charging_ids);
  EXPECT_EQ(news.charging_ids[0].value.size(), max_charging_id_size);
  EXPECT_EQ(news.charging_ids[0].flows.size(), max_flows_listed);
  EXPECT_EQ(news.charging_ids[0].flows[1], std::pair(3U, 2U));
}

TEST(Reading, ReleaseCausesBecomeReasons) {
  const std::pair<std::string_view, const char*> cases[] = {{"\x10\x15", "S1AP-RNL;cause=21"},
                                                            {"\x11\0"sv, "S1AP-TL;cause=0"},
                                                            {"\x12\2", "S1AP-NAS;cause=2"},
                                                            {"\x13\1", "S1AP-PROT;cause=1"},
                                                            {"\x14\3", "S1AP-MISC;cause=3"},
                                                            {"\x20\x0a", "EMM;cause=10"},
                                                            {"\x30\xff", "ESM;cause=255"},
                                                            {"\x40\0\4"sv, "DIAMETER;cause=4"},
                                                            {"\x50\x20\1", "IKEV2;cause=8193"},
                                                            {"", ""},
                                                            {"\x10", ""},
                                                            {"\x15\1", ""},
                                                            {"\x40\1", ""},
                                                            {"\xf0\1\1", ""}};
  for (const auto& [octets, reason] : cases)
    EXPECT_EQ(as_notice(start_rar().text(avp::ran_nas_release_cause, octets)).access_cause, reason);
}

TEST(Reading, TheGravestActionOfARequestCounts) {
  const std::pair<std::vector<uint32_t>, Event> cases[] = {
      {{1}, Event::information},      {{6, 12}, Event::information},    {{1, 2}, Event::bearer_lost},
      {{3}, Event::bearer_recovered}, {{2, 4}, Event::bearer_released}, {{9, 3}, Event::allocation_failed}};
  for (const auto& [actions, event] : cases) {
    Writer out = start_rar();
    for (const uint32_t each : actions) out.number(avp::specific_action, each);
    for (const uint32_t each : {2U, 2U, 1U})
      out.group(avp::flows, [&] { out.number(avp::media_component_number, each); });
    EXPECT_EQ(as_notice(out).event, event);
    EXPECT_EQ(as_notice(out).components, (std::vector<uint32_t>{2, 1}));
  }
  EXPECT_EQ(as_notice(start_rar(command::abort_session)).event, Event::aborted);
  EXPECT_FALSE(as_notice(start_rar(command::abort_session).number(avp::abort_cause, 0)).handed_over);
  EXPECT_TRUE(as_notice(start_rar(command::abort_session).number(avp::abort_cause, 3)).handed_over);
}

}  // namespace
}  // namespace pcscf::rx
