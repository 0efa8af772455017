#include "control/locating/locator.hpp"

#include <algorithm>

#include "control/routing/topology.hpp"
#include "control/sip/fields.hpp"

namespace pcscf::control {
namespace {

using Kind = Itinerary::Kind;
using Source = DnsCache::Source;

constexpr size_t max_down_peers = 256;
constexpr size_t max_host_size = 253;
// A peer that nothing checks is tried again after this long.
constexpr Duration shortest_down_time = std::chrono::seconds{30};

DnsQuestion question_for(std::string_view host, Port port, std::optional<Transport> transport) {
  DnsQuestion question{std::string(host), port, transport};
  for (char& c : question.host) c = sip::to_lower(c);
  return question;
}

std::optional<DnsQuestion> question_for(const sip::Uri& uri) {
  if (!uri.is_sip() || uri.host.starts_with('[') || uri.host.size() > max_host_size || uri.address())
    return std::nullopt;
  return question_for(uri.host, uri.port, named_transport(uri));
}

std::optional<sip::NameAddr> first_route(std::string_view routes) {
  return sip::NameAddr::parse(*sip::Items(routes, ','));
}

}  // namespace

Locator::Choice Locator::choose(Itinerary& itinerary, const sip::Uri* uri, std::string_view call_id) {
  const Settings& settings = context_.settings;
  if (itinerary.tried_count == itinerary.tried.size()) return {};
  candidates_.clear();
  Location* awaited = nullptr;
  if (itinerary.kind == Kind::entry_points || itinerary.kind == Kind::emergency) {
    awaited = gather(itinerary, itinerary.kind == Kind::emergency ? settings.emergency.next_hops : settings.next_hops);
  } else if (itinerary.kind == Kind::home_domain) {
    awaited = gather(itinerary, question_for(uri->host, Port::none, std::nullopt), Source::roamer, 0);
  } else if (itinerary.kind == Kind::by_uri && uri != nullptr && uri->is_sip()) {
    if (const auto address = uri->address(); address && core_endpoint_for(settings, *address)) {
      consider(itinerary, {{*address, uri->port_or_default()}, named_transport(*uri)}, 0);
    } else if (const auto question = question_for(*uri)) {
      awaited = gather(itinerary, *question, Source::core, 0);
    }
  }
  // The fallback is for a URI that leads nowhere, not for a peer that failed.
  if (candidates_.empty() && awaited == nullptr && itinerary.tried_count == 0 && itinerary.fallback) {
    consider(itinerary, itinerary.fallback, 0);
  }
  if (candidates_.empty()) return {{}, awaited};

  const Candidate& chosen = pick(call_id);
  itinerary.hop = chosen.hop;
  itinerary.tried[itinerary.tried_count++] = tag_of(chosen.peer);
  itinerary.has_alternative = candidates_.size() > 1 && itinerary.tried_count < itinerary.tried.size();
  return {chosen.peer};
}

Location* Locator::gather(const Itinerary& itinerary, std::span<const NextHop> hops) {
  Location* awaited = nullptr;
  for (size_t i = 0; i < hops.size(); ++i) {
    const NextHop& hop = hops[i];
    const auto position = static_cast<uint8_t>(i);
    if (hop.host.empty()) {
      consider(itinerary, {hop.endpoint, hop.transport}, position);
      continue;
    }
    Location* const pending =
        gather(itinerary, question_for(hop.host, hop.endpoint.port, hop.transport), Source::configuration, position);
    if (awaited == nullptr) awaited = pending;
  }
  return awaited;
}

// Returns the location if it has no answer yet.
Location* Locator::gather(const Itinerary& itinerary, const DnsQuestion& question, Source source, uint8_t hop) {
  Location* const location = cache_.use(question, source);
  if (location == nullptr || !location->answered) return location;
  for (const DnsTarget& target : location->targets) {
    const auto transport = target.transport == Transport::udp ? question.transport : target.transport;
    consider(itinerary, {target.endpoint, transport}, hop, target.rank, target.weight);
  }
  return nullptr;
}

void Locator::consider(const Itinerary& itinerary, CorePeer peer, uint8_t hop, uint32_t rank, uint16_t weight) {
  // What the operator said of a next hop's transport holds whichever URI leads there.
  for (const NextHop& configured : context_.settings.next_hops) {
    if (itinerary.kind != Kind::entry_points && configured.transport && configured.endpoint == peer.endpoint)
      peer.transport = configured.transport;
  }
  const auto tried = std::span(itinerary.tried).first(itinerary.tried_count);
  if (!tried.empty() && std::ranges::count(tried, tag_of(peer)) > 0) return;
  const bool down = std::ranges::count(down_, peer.endpoint, &DownPeer::endpoint) > 0;
  // RFC 2782 gives a weight of 0 a very small chance.
  candidates_.push_back({peer, uint64_t{down} << 40 | uint64_t{hop} << 32 | rank, weight * 256U + 1, hop});
}

const Locator::Candidate& Locator::pick(std::string_view call_id) const {
  if (candidates_.size() == 1) return candidates_.front();
  const uint64_t best = std::ranges::min(candidates_, {}, &Candidate::rank).rank;
  uint64_t total = 0;
  for (const Candidate& candidate : candidates_) total += candidate.rank == best ? candidate.weight : 0;
  uint64_t dice = context_.hash(call_id) % std::max<uint64_t>(total, 1);
  for (const Candidate& candidate : candidates_) {
    if (candidate.rank != best) continue;
    if (dice < candidate.weight) return candidate;
    dice -= candidate.weight;
  }
  return candidates_.front();
}

uint32_t Locator::tag_of(const CorePeer& peer) const {
  return static_cast<uint32_t>(context_.hash(peer.endpoint, peer.transport.value_or(Transport::udp)));
}

void Locator::prepare(std::string_view routes) {
  const auto first = first_route(routes);
  if (const auto question = first ? question_for(first->uri) : std::nullopt) cache_.use(*question, Source::core);
}

std::vector<CorePeer> Locator::peers_of(std::span<const NextHop> hops) {
  candidates_.clear();
  gather({Kind::entry_points}, hops);
  std::vector<CorePeer> peers(candidates_.size());
  std::ranges::transform(candidates_, peers.begin(), &Candidate::peer);
  return peers;
}

void Locator::note_silence(const Endpoint& peer) {
  if (PeerRecord* const record = find_configured(peer)) record->silent = context_.now;
  const CoreSettings& core = context_.settings.core;
  const Time until = context_.now + std::max(shortest_down_time, 2 * core.health_check_interval + core.failover_time);
  if (const auto known = std::ranges::find(down_, peer, &DownPeer::endpoint); known != down_.end()) {
    known->until = until;
  } else if (down_.size() < max_down_peers) {
    down_.push_back({peer, until});
  }
}

void Locator::note_response(const Endpoint& peer) {
  if (PeerRecord* const record = find_configured(peer)) record->answered = context_.now;
  std::erase_if(down_, [&peer](const DownPeer& down) { return down.endpoint == peer; });
}

bool Locator::trusts(const IpAddress& source) const {
  return is_configured_source(context_.settings, source) || cache_.trusts(source);
}

bool Locator::leads_to(std::string_view routes, const IpAddress& source) const {
  const auto first = first_route(routes);
  if (!first) return false;
  const auto question = question_for(first->uri);
  const Location* const location = question ? cache_.peek(*question) : nullptr;
  return location != nullptr ? location->has_address(source) : first->uri.address() == source;
}

void Locator::review_trust() {
  cache_.trust_only_roamers();
  for (const std::vector<NextHop>* hops : context_.settings.configured_hops()) peers_of(*hops);
}

void Locator::on_time() {
  if (context_.now < next_upkeep_) return;
  next_upkeep_ = context_.now + std::chrono::seconds{1};
  refresh_configured();
  cache_.forget_unused();
  std::erase_if(down_, [this](const DownPeer& down) { return down.until <= context_.now; });
}

}  // namespace pcscf::control
