#include "control/media/sdp.hpp"

#include <algorithm>

#include "control/sip/syntax.hpp"

namespace pcscf::sdp {
namespace {

bool starts_with_word(std::string_view line, std::string_view prefix) {
  return sip::same_word(line.substr(0, prefix.size()), prefix);
}

bool read_media_line(std::string_view value, Media& media) {
  media.type = take_word(value);
  const std::string_view ports = take_word(value);
  const auto port = sip::parse_number(ports.substr(0, ports.find('/')));
  media.protocol = take_word(value);
  media.formats = value;
  media.port = static_cast<uint16_t>(port.value_or(0));
  return sip::is_token(media.type) && port && *port <= UINT16_MAX && !media.protocol.empty();
}

// RFC 3551 6.
std::string_view static_encoding(uint32_t payload_type) {
  static constexpr std::pair<uint32_t, std::string_view> assigned[] = {
      {0, "PCMU/8000"},   {3, "GSM/8000"},    {4, "G723/8000"},  {5, "DVI4/8000"},   {6, "DVI4/16000"},
      {7, "LPC/8000"},    {8, "PCMA/8000"},   {9, "G722/8000"},  {10, "L16/44100"},  {11, "L16/44100"},
      {12, "QCELP/8000"}, {13, "CN/8000"},    {14, "MPA/90000"}, {15, "G728/8000"},  {18, "G729/8000"},
      {26, "JPEG/90000"}, {31, "H261/90000"}, {32, "MPV/90000"}, {33, "MP2T/90000"}, {34, "H263/90000"}};
  for (const auto& [number, encoding] : assigned) {
    if (number == payload_type) return encoding;
  }
  return {};
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, sip::find_any(text, 0, '\r', '\n', '\n'));
  text.remove_prefix(std::min(text.find_first_not_of("\r\n", line.size()), text.size()));
  return line;
}

std::string_view take_word(std::string_view& text) {
  text = sip::trim(text);
  const std::string_view word = text.substr(0, text.find_first_of(" \t"));
  text = sip::trim(text.substr(word.size()));
  return word;
}

std::optional<std::string_view> Section::find(std::string_view prefix) const {
  for (std::string_view rest = lines; !rest.empty();) {
    const std::string_view line = take_line(rest);
    if (starts_with_word(line, prefix)) return line.substr(prefix.size());
  }
  return std::nullopt;
}

std::optional<Encodings> Encodings::of(const Media& media) {
  constexpr std::string_view prefix = "a=rtpmap:";
  Encodings result;
  for (std::string_view rest = media.lines; !rest.empty();) {
    std::string_view line = take_line(rest);
    if (!starts_with_word(line, prefix)) continue;
    line.remove_prefix(prefix.size());
    const auto payload_type = sip::parse_number(take_word(line));
    if (!payload_type || *payload_type >= result.by_payload_type_.size()) return std::nullopt;
    std::string_view& encoding = result.by_payload_type_[*payload_type];
    if (!encoding.empty() && encoding != line) return std::nullopt;
    encoding = line;
  }
  return result;
}

std::string_view Encodings::operator[](std::string_view format) const {
  const auto payload_type = sip::parse_number(format);
  if (!payload_type || *payload_type >= by_payload_type_.size()) return {};
  const std::string_view mapped = by_payload_type_[*payload_type];
  return mapped.empty() ? static_encoding(*payload_type) : mapped;
}

std::optional<Description> Description::parse(std::string_view text) {
  text = sip::trim(text);
  if (!text.starts_with("v=0")) return std::nullopt;
  Description description;
  Section* section = &description.session_;
  section->lines = text.substr(0, 0);
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (line.size() < 2 || line[1] != '=' || line[0] < 'a' || line[0] > 'z') return std::nullopt;
    if (line[0] == 'm') {
      if (description.media_count_ == max_media) return std::nullopt;
      Media& media = description.media_[description.media_count_++];
      if (!read_media_line(line.substr(2), media)) return std::nullopt;
      section = &media;
      section->lines = text.substr(0, 0);
      continue;
    }
    section->lines = {section->lines.begin(), line.end()};
    if (starts_with_word(line, "b=AS:")) {
      // Some phones write a fraction.
      const std::string_view value = sip::trim(line.substr(5));
      const auto kbps = sip::parse_number(value.substr(0, value.find('.')));
      if (!kbps) return std::nullopt;
      section->kbps = std::max<uint64_t>(section->kbps, *kbps);
    }
  }
  return description;
}

uint64_t Description::kbps() const {
  uint64_t sum = 0;
  for (const Media& each : media()) sum += each.port != 0 ? each.kbps : 0;
  return std::max(sum, session_.kbps);
}

}  // namespace pcscf::sdp
