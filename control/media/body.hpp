// Finds the session descriptions in a message's body, multipart or not (RFC 5621, RFC 3959).
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "control/sip/message.hpp"

namespace pcscf::control {

class SdpBodies {
 public:
  static constexpr size_t max_descriptions = 8;
  static constexpr unsigned max_depth = 4;

  struct Part {
    std::string_view text;
    /// Its disposition is early-session: it describes early media beside the session's own.
    bool early_session = false;
  };

  explicit SdpBodies(const sip::MessageIndex& message);

  std::span<const Part> parts() const { return std::span(parts_).first(count_); }
  /// The description of the session itself, or empty.
  std::string_view session() const;
  /// Part of the body is encrypted, encoded, malformed or over a limit, and could hide a description.
  bool opaque() const { return opaque_; }

 private:
  struct Entity {
    std::string_view type;
    std::string_view disposition;
    std::string_view encoding;
    std::string_view content;
  };

  void visit(const Entity& entity, unsigned depth);
  void visit_parts(const Entity& multipart, std::string_view boundary, unsigned depth);
  void visit_part(std::string_view part, unsigned depth);

  std::array<Part, max_descriptions> parts_;
  size_t count_ = 0;
  bool opaque_ = false;
};

}  // namespace pcscf::control
