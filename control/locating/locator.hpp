// Chooses the core peer for a request (RFC 3263 4), and knows which peers are up and which are trusted.
#pragma once

#include <span>
#include <vector>

#include "control/locating/dns_cache.hpp"
#include "control/locating/itinerary.hpp"
#include "control/locating/peer_record.hpp"
#include "control/sip/uri.hpp"

namespace pcscf::control {

class Locator {
 public:
  /// A peer; or the name to wait for; or neither, if there is nowhere left to go.
  struct Choice {
    CorePeer peer;
    Location* awaited = nullptr;
  };

  explicit Locator(Context& context) : context_(context), cache_(context) {}

  /// Notes the choice in `itinerary`. `uri` is the one that it goes by, if any. Among equal peers, all requests with
  /// one Call-ID get the same.
  Choice choose(Itinerary& itinerary, const sip::Uri* uri, std::string_view call_id);
  /// Starts looking up the first of a list of Route values, which will soon be needed.
  void prepare(std::string_view routes);
  /// Every peer that a configured list leads to now.
  std::vector<CorePeer> peers_of(std::span<const NextHop> hops);

  void note_silence(const Endpoint& peer);
  void note_response(const Endpoint& peer);
  size_t down_count() const { return down_.size(); }
  std::vector<PeerRecord> peer_records() const;

  /// Whether `source` is configured, or is where a configured name or a roamer's home domain leads.
  bool trusts(const IpAddress& source) const;
  /// Whether the first of a list of Route values leads to `source`.
  bool leads_to(std::string_view routes, const IpAddress& source) const;

  /// Ends the trust in names that the settings no longer have.
  void review_trust();
  /// Keeps the configured names fresh.
  void on_time();
  DnsCache& cache() { return cache_; }

 private:
  struct Candidate {
    CorePeer peer;
    /// Lower goes first: up before down, then by hop, then by DNS.
    uint64_t rank;
    uint32_t weight;
    uint8_t hop;
  };
  struct DownPeer {
    Endpoint endpoint;
    Time until;
  };

  Location* gather(const Itinerary& itinerary, std::span<const NextHop> hops);
  Location* gather(const Itinerary& itinerary, const DnsQuestion& question, DnsCache::Source source, uint8_t hop);
  void consider(const Itinerary& itinerary, CorePeer peer, uint8_t hop, uint32_t rank = 0, uint16_t weight = 0);
  const Candidate& pick(std::string_view call_id) const;
  uint32_t tag_of(const CorePeer& peer) const;
  void refresh_configured();
  PeerRecord* find_configured(const Endpoint& peer);

  Context& context_;
  DnsCache cache_;
  std::vector<Candidate> candidates_;
  std::vector<DownPeer> down_;
  std::vector<PeerRecord> configured_;
  Time next_upkeep_;
};

}  // namespace pcscf::control
