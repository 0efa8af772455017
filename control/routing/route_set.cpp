#include "control/routing/route_set.hpp"

#include <array>

#include "control/compression/negotiation.hpp"
#include "control/routing/topology.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;

// Max-Forwards keeps any real route shorter.
constexpr size_t max_route_entries = 70;

bool same_route(std::string_view a, std::string_view b) {
  if (a == b) return true;
  const auto first = sip::NameAddr::parse(a);
  const auto second = sip::NameAddr::parse(b);
  return first && second && sip::equivalent(first->uri, second->uri);
}

// A phone may know us by a name that we do not, but then it still uses our protected port.
bool is_own_access_route(const Settings& settings, const sip::Uri& uri) {
  return names_us(settings, Side::access, uri) || (uri.port == settings.ipsec.server_port && !uri.address());
}

}  // namespace

std::string_view join_values(sip::Writer& out, const sip::MessageIndex& message, HeaderId id) {
  const size_t begin = out.size();
  for (const std::string_view value : message.values(id)) out << (out.size() > begin ? ", " : "") << value;
  return out.text().substr(begin);
}

std::optional<FlowToken> token_in(std::string_view value) {
  const auto entry = sip::NameAddr::parse(value);
  return entry ? FlowToken::parse(entry->uri.user) : std::nullopt;
}

RouteVerdict judge_route(const Settings& settings, const sip::MessageIndex& request, std::string_view expected,
                         bool allow_extra) {
  constexpr sip::Items::End end;
  auto given = request.values(HeaderId::route);
  sip::Items wanted(expected, ',');

  if (const auto first = given != end ? sip::NameAddr::parse(*given) : std::nullopt) {
    const bool has_token = FlowToken::parse(first->uri.user).has_value();
    if (!has_token && is_own_access_route(settings, first->uri)) {
      ++given;
    } else if (has_token || names_us(settings, Side::core, first->uri)) {
      return RouteVerdict::core_only;
    }
  }
  if (!(given != end)) return RouteVerdict::proper;

  for (; given != end; ++given) {
    if (wanted != end && same_route(*given, *wanted)) {
      ++wanted;
    } else if (!allow_extra) {
      const auto token = token_in(*given);
      return token && token->is_path() ? RouteVerdict::core_only : RouteVerdict::foreign;
    }
  }
  return wanted != end ? RouteVerdict::foreign : RouteVerdict::proper;
}

void set_route(sip::Splice& splice, const sip::MessageIndex& request, std::string_view routes) {
  if (!routes.empty()) {
    splice.insert_above(request.has(HeaderId::route) ? HeaderId::route : HeaderId::from)
        << "Route: " << routes << "\r\n";
  }
  splice.remove(HeaderId::route);
}

std::string_view write_route(sip::Writer& out, const NextHop& hop) {
  const size_t begin = out.size();
  out << "<sip:" << hop.user << (hop.user.empty() ? "" : "@");
  if (hop.host.empty()) {
    out << hop.endpoint;
  } else {
    out << hop.host;
    if (hop.endpoint.port != Port::none) out << ':' << hop.endpoint.port;
  }
  if (hop.transport) out << (hop.transport == Transport::tcp ? ";transport=tcp" : ";transport=udp");
  return (out << ";lr>").text().substr(begin);
}

void write_path(sip::Writer& out, const Settings& settings, const FlowToken& token) {
  out << "<sip:" << token << '@' << path_endpoint(settings) << ";lr;ob;term>";
}
void write_core_record_route(sip::Writer& out, const FlowToken& token, const Endpoint& local, bool outbound) {
  out << "<sip:" << token << '@' << local << (outbound ? ";lr;ob>" : ";lr>");
}

// An association holds for one transport, and SAs for both.
void write_access_record_route(sip::Writer& out, const Context& context, const Flow& towards_ue, Coding coding) {
  out << "<sip:" << access_endpoint_for(context.settings, towards_ue);
  if (!towards_ue.sa_set && towards_ue.transport != Transport::udp) {
    out << (towards_ue.transport == Transport::tls ? ";transport=tls" : ";transport=tcp");
  }
  mark_uri(out << ";lr", context, coding);
  out << '>';
}

bool opens_dialog(sip::Method method) {
  return method == sip::Method::invite || method == sip::Method::subscribe || method == sip::Method::refer;
}

bool refreshes_target(sip::Method method) {
  return opens_dialog(method) || method == sip::Method::update || method == sip::Method::notify;
}

// We were the first to record, so ours is the last. A UE that calls itself has its token there twice.
std::string_view find_own_record_route(const sip::MessageIndex& response, uint64_t ue_key) {
  std::string_view last;
  for (const std::string_view value : response.values(HeaderId::record_route)) last = value;
  const auto token = token_in(last);
  return token && token->ue_key == ue_key ? last : std::string_view{};
}

std::string_view route_set_from_response(sip::Writer& out, const sip::MessageIndex& response,
                                         std::string_view own_entry) {
  // The entries nearest to us come last, and are the ones kept from a list that is too long.
  std::array<std::string_view, max_route_entries> entries;
  size_t count = 0;
  for (const std::string_view value : response.values(HeaderId::record_route)) {
    if (value.data() != own_entry.data()) entries[count++ % entries.size()] = value;
  }
  const size_t begin = out.size();
  for (size_t i = 0; i < std::min(count, entries.size()); ++i) {
    out << (i > 0 ? ", " : "") << entries[(count - 1 - i) % entries.size()];
  }
  return out.text().substr(begin);
}

}  // namespace pcscf::control
