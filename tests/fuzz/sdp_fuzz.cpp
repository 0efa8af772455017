// The input is content headers and a body. What the media policy lets through keeps to it, and the description in a
// refusal can be read and keeps to it too.
#include <cstdint>
#include <cstdlib>
#include <string>

#include "control/media/body.hpp"
#include "control/media/media_policy.hpp"
#include "control/media/sdp.hpp"

namespace {

using namespace pcscf;
using namespace pcscf::control;

constexpr uint32_t max_kbps = 100;

void require(bool condition) {
  if (!condition) std::abort();
}

void check_allowed(std::string_view text, bool lists_only_allowed) {
  const auto description = sdp::Description::parse(text);
  require(description && description->kbps() <= max_kbps);
  for (const sdp::Media& media : description->media()) {
    if (media.port == 0 && !lists_only_allowed) continue;
    require(sip::same_word(media.type, "audio") || sip::same_word(media.type, "text"));
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const Settings settings{.media = {.types = {"audio", "text"},
                                           .codecs = {{"audio", "AMR/8000"}, {"audio", "PCMU/8000"}},
                                           .max_kbps = max_kbps}};
  const std::string text =
      "INVITE sip:a SIP/2.0\r\nv: SIP/2.0/UDP b\r\nf: <sip:b>\r\nt: <sip:a>\r\ni: c\r\nCSeq: 1 INVITE\r\n" +
      std::string(data, data + size);
  const sip::Message request(text);
  if (request.fault()) return 0;

  sip::Writer scratch;
  if (const auto refusal = check_media(settings, request, scratch)) {
    if (!refusal->body.empty() && !scratch.overflowed()) check_allowed(refusal->body, true);
    return 0;
  }
  const SdpBodies bodies(request);
  require(!bodies.opaque());
  for (const SdpBodies::Part& part : bodies.parts()) check_allowed(part.text, false);
  return 0;
}
