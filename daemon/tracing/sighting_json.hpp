// Sightings as the parts of a reply.
#pragma once

#include <span>
#include <string>

#include "daemon/management/call.hpp"
#include "daemon/tracing/sighting.hpp"

namespace pcscf::daemon {

enum class Detail : uint8_t {
  summary,
  /// The summary and the message as text.
  text,
  /// The exact bytes, in hexadecimal.
  bytes,
};

Json as_json(const Sighting& sighting, Detail detail);
std::string in_hexadecimal(std::span<const uint8_t> bytes);

}  // namespace pcscf::daemon
