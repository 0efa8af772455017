// Reading and echoing headers, as a user agent does.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "control/sip/message.hpp"
#include "tools/sim/text/template.hpp"

namespace pcscf::sim {

/// The value of a header that has no HeaderId, or empty.
std::string_view other_header(const sip::MessageIndex& message, std::string_view name);
/// All lines called `id` as one comma-separated list.
void join_values(const sip::MessageIndex& message, sip::HeaderId id, sip::Writer& out);
/// The URI in the first value of header `id`.
std::optional<sip::Uri> first_uri(const sip::MessageIndex& message, sip::HeaderId id);
/// None if the host is a name.
std::optional<Endpoint> endpoint_of(const sip::HostPort& host);

/// Sets the fields that a response copies from `request`. A To without a tag gets `tag`.
void echo(const sip::Message& request, uint32_t tag, Fields& fields);

/// Network text made safe for a terminal: printable ASCII, at most 200 characters.
std::string printable(std::string_view text);

}  // namespace pcscf::sim
