#include "control/media/media_policy.hpp"

#include "control/media/body.hpp"
#include "control/media/sdp.hpp"

namespace pcscf::control {
namespace {

constexpr uint16_t insufficient_bandwidth_warning = 370;
constexpr uint32_t first_dynamic_payload_type = 96;

bool allows_type(const MediaSettings& policy, std::string_view type) {
  return policy.types.empty() || std::ranges::any_of(policy.types, [type](const std::string& allowed) {
           return sip::same_word(allowed, type);
         });
}

bool restricts_codecs(const MediaSettings& policy, const sdp::Media& media) {
  return media.is_rtp() && std::ranges::any_of(policy.codecs, [&media](const Codec& codec) {
           return sip::same_word(codec.media_type, media.type);
         });
}

// "AMR/8000" is also "AMR/8000/1".
bool is_encoding(std::string_view offered, std::string_view listed) {
  return sip::same_word(offered.substr(0, listed.size()), listed) &&
         (offered.size() == listed.size() || offered[listed.size()] == '/');
}

// Tones and comfort noise go with any codec.
bool is_companion(std::string_view encoding) {
  return is_encoding(encoding, "telephone-event") || is_encoding(encoding, "CN");
}

bool allows_codecs(const MediaSettings& policy, const sdp::Media& media) {
  if (!restricts_codecs(policy, media)) return true;
  const auto encodings = sdp::Encodings::of(media);
  for (std::string_view formats = media.formats; encodings && !formats.empty();) {
    const std::string_view encoding = (*encodings)[sdp::take_word(formats)];
    const auto is_listed = [&](const Codec& codec) {
      return sip::same_word(codec.media_type, media.type) && is_encoding(encoding, codec.encoding);
    };
    if (!is_companion(encoding) && std::ranges::none_of(policy.codecs, is_listed)) return false;
  }
  return encodings.has_value();
}

bool allows_description(const MediaSettings& policy, std::string_view text) {
  const auto description = sdp::Description::parse(text);
  if (!description || (policy.max_kbps != 0 && description->kbps() > policy.max_kbps)) return false;
  return std::ranges::all_of(description->media(), [&policy](const sdp::Media& media) {
    return media.port == 0 || (allows_type(policy, media.type) && allows_codecs(policy, media));
  });
}

// All the codecs that we allow for this type, best first, under payload types of our own.
void write_allowed_codecs(sip::Writer& out, const MediaSettings& policy, const sdp::Media& media) {
  sip::Writer maps;
  uint32_t payload_type = first_dynamic_payload_type;
  for (const Codec& codec : policy.codecs) {
    if (!sip::same_word(codec.media_type, media.type)) continue;
    out << ' ' << payload_type;
    maps << "a=rtpmap:" << payload_type++ << ' ' << codec.encoding << "\r\n";
  }
  out << "\r\n" << maps.text();
}

// What is allowed of the kinds of media that were asked for. False if that is nothing.
bool write_allowed_media(sip::Writer& out, const MediaSettings& policy, const sdp::Description& offer) {
  bool any = false;
  for (const sdp::Media& media : offer.media()) {
    if (media.port == 0 || !allows_type(policy, media.type)) continue;
    any = true;
    out << "m=" << media.type << " 0 " << media.protocol;
    if (restricts_codecs(policy, media)) {
      write_allowed_codecs(out, policy, media);
      continue;
    }
    out << ' ' << media.formats << "\r\n";
    for (std::string_view lines = media.lines; !lines.empty();) {
      const std::string_view line = sdp::take_line(lines);
      if (line.starts_with("a=rtpmap:") || line.starts_with("a=fmtp:")) out << line << "\r\n";
    }
  }
  return any;
}

Refusal propose_instead(const MediaSettings& policy, const sdp::Description& offer, uint32_t max_kbps, Counter counter,
                        sip::Writer& scratch) {
  const size_t begin = scratch.size();
  scratch << "v=0\r\no=- 0 0 IN IP4 0.0.0.0\r\ns=-\r\nc=IN IP4 0.0.0.0\r\n";
  if (max_kbps != 0) scratch << "b=AS:" << max_kbps << "\r\n";
  if (!write_allowed_media(scratch << "t=0 0\r\n", policy, offer)) {
    return Refusal{counter, status::busy, {}, {}, insufficient_bandwidth_warning};
  }
  Refusal refusal{counter, status::not_acceptable, "Content-Type: application/sdp\r\n"};
  refusal.body = scratch.text().substr(begin);
  return refusal;
}

}  // namespace

bool allows_media(const MediaSettings& policy, const sip::MessageIndex& message) {
  if (!policy.restricts()) return true;
  const SdpBodies bodies(message);
  return (policy.allow_opaque || !bodies.opaque()) &&
         std::ranges::all_of(bodies.parts(),
                             [&policy](const SdpBodies::Part& part) { return allows_description(policy, part.text); });
}

std::optional<Refusal> check_media(const Settings& settings, const sip::Message& request, sip::Writer& scratch) {
  const MediaSettings& policy = settings.media;
  const sip::Method method = request.method();
  const bool negotiates =
      method == sip::Method::invite || method == sip::Method::update || method == sip::Method::prack;
  if (!negotiates || allows_media(policy, request)) return std::nullopt;

  const SdpBodies bodies(request);
  const auto broken = std::ranges::find_if(
      bodies.parts(), [&policy](const SdpBodies::Part& part) { return !allows_description(policy, part.text); });
  const auto offer = broken != bodies.parts().end() ? sdp::Description::parse(broken->text) : std::nullopt;
  if (!offer) return Refusal{Counter::media_unreadable, status::not_acceptable};

  return propose_instead(policy, *offer, policy.max_kbps, Counter::media_not_allowed, scratch);
}

std::optional<Refusal> refuse_bandwidth(const MediaSettings& policy, std::string_view offer, uint32_t kbps,
                                        Counter counter, sip::Writer& scratch) {
  const auto description = sdp::Description::parse(offer);
  if (!description) return std::nullopt;
  if (kbps == 0) return Refusal{counter, status::busy, {}, {}, insufficient_bandwidth_warning};
  return propose_instead(policy, *description, policy.max_kbps != 0 ? std::min(kbps, policy.max_kbps) : kbps, counter,
                         scratch);
}

}  // namespace pcscf::control
