// The policy on SDP and early media (TS 24.229 6.2 and 5.2.6.4, RFC 3959, RFC 5009, RFC 5621).
#include "tests/control/harness/network.hpp"

namespace pcscf::test {
namespace {

const std::string speech =
    "m=audio 4000 RTP/AVP 104 105\r\nb=AS:41\r\na=rtpmap:104 amr-wb/16000/1\r\na=rtpmap:105 telephone-event/16000";
const std::string pcmu = "m=audio 4000 RTP/AVP 0";
const std::string video = "m=video 4002 RTP/AVP 31";

Sip with_sdp(const Sip& message, const Texts& lines) { return message.with_body("application/sdp", sdp_with(lines)); }

std::string sdp_part(const std::string& media, const std::string& headers = "") {
  return "--b\r\nContent-Type: application/sdp\r\n" + headers + "\r\n" + sdp_with({media}) + "\r\n";
}

class MediaPolicy : public Registered {
 protected:
  void SetUp() override {
    Registered::SetUp();
    policy = {.types = {"audio"}, .codecs = {{"audio", "EVS/16000"}, {"audio", "AMR-WB/16000"}}, .max_kbps = 80};
  }
  /// "passed", or the status of the refusal.
  std::string verdict(const Sip& request) {
    alice.send(request);
    const std::vector<Packet> sent = node.take_all(Side::core);
    const std::vector<Packet> answers = node.take_all(Side::access);
    if (sent.empty()) return std::to_string(answers.at(0).status());
    EXPECT_EQ(sent[0].body, request.body);
    return "passed";
  }
  std::string verdict_on(const Texts& lines) { return verdict(with_sdp(alice.request("INVITE"), lines)); }
  std::string verdict_on_parts(const std::string& body) {
    return verdict(alice.request("INVITE").with_body("multipart/mixed; boundary=\"b\"", body));
  }

  control::MediaSettings& policy = node.settings.media;
};

TEST_F(MediaPolicy, TypesCodecsAndBandwidthAreJudged_SDP01) {
  EXPECT_EQ(verdict_on({speech}), "passed");
  EXPECT_EQ(verdict_on({"b=AS:80", speech, "m=video 0 RTP/AVP 31"}), "passed");
  EXPECT_EQ(verdict(alice.request("INVITE")), "passed");
  for (const Texts& lines : {Texts{pcmu},
                             {speech, video},
                             {"b=AS:81", speech},
                             {speech, speech},
                             {replaced(speech, "104 105", "104 8")},
                             {replaced(speech, "amr-wb/16000", "AMR-WB/160000")},
                             {speech, "a=rtpmap:104 opus/48000"},
                             {speech, "garbage"}}) {
    EXPECT_EQ(verdict_on(lines), "488") << join(lines);
  }
  policy = {};
  EXPECT_EQ(verdict_on({pcmu, video, "garbage"}), "passed");
}

TEST_F(MediaPolicy, The488ListsWhatIsAllowedBestFirst_SDP01) {
  core.send(with_sdp(core.request("INVITE", alice), {pcmu, video}));
  const Packet refusal = core.take();
  EXPECT_EQ(refusal.status(), 488);
  EXPECT_EQ(refusal.get("Content-Type"), "application/sdp");
  EXPECT_TRUE(refusal.body.starts_with("v=0\r\no="));
  EXPECT_TRUE(refusal.body.ends_with(
      "b=AS:80\r\nt=0 0\r\nm=audio 0 RTP/AVP 96 97\r\na=rtpmap:96 EVS/16000\r\na=rtpmap:97 AMR-WB/16000\r\n"))
      << refusal.body;
  EXPECT_EQ(outcome(), " / media_not_allowed");
  EXPECT_EQ(node[Counter::sessions], 0U);
}

TEST_F(MediaPolicy, IfNothingIsAllowedTheAnswerIs486_SDP02) {
  alice.send(with_sdp(alice.request("INVITE"), {video}));
  const Packet refusal = alice.take();
  EXPECT_EQ(refusal.status(), 486);
  EXPECT_TRUE(refusal.get("Warning").starts_with("370 "));
}

TEST_F(MediaPolicy, EveryPartOfAMultipartBodyIsJudged_SDP01) {
  const std::string location = "--b\r\nContent-Type: application/pidf+xml\r\n\r\n<presence/>\r\n";
  const std::string early = "Content-Disposition: early-session\r\n";
  EXPECT_EQ(verdict_on_parts("preamble\r\n" + location + sdp_part(speech) + sdp_part(speech, early) + "--b--\r\n"),
            "passed");
  EXPECT_EQ(verdict_on_parts(location + sdp_part(pcmu) + "--b--"), "488");
  EXPECT_EQ(verdict_on_parts(sdp_part(speech) + sdp_part(pcmu, early) + "--b--"), "488");
  EXPECT_EQ(verdict_on_parts("--b\r\nContent-Type: multipart/alternative;boundary=bb\r\n\r\n" +
                             replaced(sdp_part(pcmu), "--b", "--bb") + "--bb--\r\n--b--"),
            "488");
}

TEST_F(MediaPolicy, ABodyThatCannotBeReadIsRefusedUnlessAllowed_SDP04) {
  for (const char* expected : {"488", "passed"}) {
    EXPECT_EQ(verdict(alice.request("INVITE").with_body("application/pkcs7-mime", "x")), expected);
    EXPECT_EQ(verdict(with_sdp(alice.request("INVITE"), {speech}).plus("Content-Encoding", "gzip")), expected);
    EXPECT_EQ(verdict_on_parts(sdp_part(speech, "Content-Transfer-Encoding: base64\r\n") + "--b--"), expected);
    EXPECT_EQ(verdict_on_parts(sdp_part(speech)), expected);
    policy.allow_opaque = true;
  }
}

TEST_F(MediaPolicy, AReinviteMayHoldAddAndRemoveWithinThePolicy_SDP01) {
  Call call = call_from(alice);
  const auto reinvite = [&](const Texts& lines) { return verdict(with_sdp(alice.request("INVITE", call.ue), lines)); };
  EXPECT_EQ(reinvite({speech, "a=sendonly"}), "passed");
  EXPECT_EQ(reinvite({speech, video}), "488");
  core.send(with_sdp(core.request("UPDATE", call.far), {speech, video}));
  EXPECT_EQ(core.take().status(), 488);
  policy.types.emplace_back("video");
  EXPECT_EQ(reinvite({speech, video}), "passed");
  EXPECT_EQ(reinvite({speech, video, "b=AS:900"}), "488");
  EXPECT_EQ(reinvite({speech, "m=video 0 RTP/AVP 31", "b=AS:900"}), "passed");
  EXPECT_EQ(verdict(alice.request("BYE", call.ue)), "passed");
}

TEST_F(MediaPolicy, AnOfferInA183PassesAndItsAnswerIsJudged_SDP03) {
  const Packet invite = up(alice, alice.request("INVITE"));
  const auto offering = [&](int status) { return with_sdp(Core::response(invite, status), {speech, video}); };
  Leg leg = Leg::of_caller(down(alice, offering(183).plus("Require", "100rel").plus("RSeq", "1")));
  Leg acknowledging = leg;
  EXPECT_EQ(verdict(with_sdp(alice.request("PRACK", leg), {speech, video})), "488");
  EXPECT_EQ(verdict(with_sdp(alice.request("PRACK", leg), {speech, "m=video 0 RTP/AVP 31"})), "passed");
  // RFC 6337 3.1: the 200 may repeat the description, which is then no offer.
  down(alice, offering(200));
  alice.send(alice.request("ACK", acknowledging));
  EXPECT_EQ(node.traffic(), "core:ACK");
}

TEST_F(MediaPolicy, ABadOfferInA200PassesAndTheCallIsReleasedAfterItsAck_SDP04_REL04) {
  const Packet ok = down(alice, with_sdp(Core::response(up(alice, alice.request("INVITE")), 200), {pcmu}));
  EXPECT_EQ(node.traffic(), "");
  Leg leg = Leg::of_caller(ok);
  EXPECT_EQ(up(alice, with_sdp(alice.request("ACK", leg), {pcmu})).label(), "ACK");
  for (const Packet& bye : {core.take(), alice.take()}) EXPECT_EQ(param(bye.get("Reason"), "cause"), "488");

  Call call = call_to(bob);
  up(bob, with_sdp(bob.response(down(bob, core.request("INVITE", call.far)), 200), {speech, video}));
  EXPECT_EQ(outcome_from_core(core.request("ACK", call.far)), "ue:ACK, core:BYE, ue:BYE / ");
}

TEST_F(MediaPolicy, APhoneAuthorisesEarlyMediaOnlyIfAllowed_MT11) {
  const Packet invite = down(alice, core.request("INVITE", alice).plus("P-Early-Media", "supported"));
  for (const auto& [setting, expected] : {std::pair{control::EarlyMedia::remove, ""},
                                          {control::EarlyMedia::inactive, "inactive"},
                                          {control::EarlyMedia::allow, "sendrecv, gated"}}) {
    policy.early_media = setting;
    EXPECT_EQ(up(alice, alice.response(invite, 183).plus("P-Early-Media", "sendrecv, gated")).get("P-Early-Media"),
              expected);
  }
  policy.early_media = control::EarlyMedia::remove;
  const Packet outgoing = up(bob, bob.request("INVITE").plus("P-Early-Media", "supported"));
  EXPECT_EQ(outgoing.get("P-Early-Media"), "supported");
  EXPECT_EQ(down(bob, Core::response(outgoing, 183).plus("P-Early-Media", "sendonly")).get("P-Early-Media"),
            "sendonly");
}

}  // namespace
}  // namespace pcscf::test
