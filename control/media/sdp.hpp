// Session descriptions (RFC 8866), read in place.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

namespace pcscf::sdp {

/// Takes the next line from `text`, without its line end.
std::string_view take_line(std::string_view& text);
/// Takes the next word from `text`, and the spaces around it.
std::string_view take_word(std::string_view& text);

/// The lines of the session, or of one of its media.
struct Section {
  std::string_view lines;

  /// What follows `prefix` in the first line that starts with it, as "41" for "b=AS:".
  std::optional<std::string_view> find(std::string_view prefix) const;
  /// The highest b=AS, or 0.
  uint64_t kbps = 0;
};

struct Media : Section {
  std::string_view type;
  uint16_t port = 0;
  std::string_view protocol;
  /// Separated by spaces.
  std::string_view formats;

  bool is_rtp() const { return protocol.find("RTP/") != std::string_view::npos; }
};

/// The encoding of each RTP payload type, as in "AMR-WB/16000/1", from a=rtpmap or RFC 3551. Empty where there is none.
class Encodings {
 public:
  /// Empty if a payload type is mapped twice, which two readers might settle differently.
  static std::optional<Encodings> of(const Media& media);
  std::string_view operator[](std::string_view format) const;

 private:
  std::array<std::string_view, 128> by_payload_type_;
};

class Description {
 public:
  static constexpr size_t max_media = 32;

  static std::optional<Description> parse(std::string_view text);

  const Section& session() const { return session_; }
  std::span<const Media> media() const { return std::span(media_).first(media_count_); }
  /// For the session, or the sum for its enabled media if that is more.
  uint64_t kbps() const;

 private:
  Section session_;
  std::array<Media, max_media> media_;
  size_t media_count_ = 0;
};

}  // namespace pcscf::sdp
