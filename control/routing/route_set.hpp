// Route and Record-Route. A stored route set is the values joined by commas, in the order a request follows them.
#pragma once

#include <optional>
#include <string_view>

#include "control/routing/flow_token.hpp"
#include "control/settings.hpp"
#include "control/sip/splice.hpp"

namespace pcscf::control {

struct Context;

/// Joins all values of a header, and returns them as a view into `out`.
std::string_view join_values(sip::Writer& out, const sip::MessageIndex& message, sip::HeaderId id);

/// The token in the URI of a Route or Record-Route value, genuine or not.
std::optional<FlowToken> token_in(std::string_view value);

enum class RouteVerdict : uint8_t {
  /// After our own entry comes `expected`, or nothing at all, as from a phone that ignores Service-Route.
  proper,
  foreign,
  /// The first entry is one that we give only to the core.
  core_only,
};

/// Compares a UE's Route with `expected`, URI by URI. With `allow_extra` other entries may lie between and after.
RouteVerdict judge_route(const Settings& settings, const sip::MessageIndex& request, std::string_view expected,
                         bool allow_extra);

/// Replaces all Route headers. Only the stored text goes on, whatever the UE wrote.
void set_route(sip::Splice& splice, const sip::MessageIndex& request, std::string_view routes);

/// The Route value for a configured hop, as a view into `out`.
std::string_view write_route(sip::Writer& out, const NextHop& hop);
/// The value of our Path.
void write_path(sip::Writer& out, const Settings& settings, const FlowToken& token);
/// Our entry as the core sees it, and as a UE sees it.
void write_core_record_route(sip::Writer& out, const FlowToken& token, const Endpoint& local, bool outbound);
void write_access_record_route(sip::Writer& out, const Context& context, const Flow& towards_ue, Coding coding);

/// Whether a request makes a dialog, and whether it may change a dialog's remote target.
bool opens_dialog(sip::Method method);
bool refreshes_target(sip::Method method);

/// In a response to a request that a UE sent: the value of the entry we recorded, or empty.
std::string_view find_own_record_route(const sip::MessageIndex& response, uint64_t ue_key);

/// In the same response: the entries above `own_entry`, reversed, as a view into `out`.
std::string_view route_set_from_response(sip::Writer& out, const sip::MessageIndex& response,
                                         std::string_view own_entry);

}  // namespace pcscf::control
