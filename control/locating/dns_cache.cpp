#include "control/locating/dns_cache.hpp"

#include <algorithm>

#include "control/registration/entry.hpp"
#include "control/routing/topology.hpp"

namespace pcscf::control {
namespace {

using namespace std::chrono_literals;

constexpr Duration shortest_ttl = 1s;
constexpr Duration longest_ttl = 1h;
constexpr Duration retry_after_failure = 5s;
constexpr Duration retry_after_no_reply = 30s;
// Longer than a UE goes between registrations, each of which uses its S-CSCF's name.
constexpr Duration keep_found = 8 * 24h;
constexpr Duration keep_not_found = 1min;

}  // namespace

bool Location::has_address(const IpAddress& address) const {
  return std::ranges::any_of(targets, [&](const DnsTarget& target) { return target.endpoint.address == address; });
}

Location* DnsCache::use(const DnsQuestion& question, Source source) {
  auto found = locations_.find(question);
  if (found == locations_.end()) {
    // Anyone can make up a home domain, and must not crowd out the core's own names.
    const size_t limit = source == Source::roamer ? max_names / 2 : max_names;
    if (source != Source::configuration && locations_.size() >= limit) {
      context_.count(Counter::limit_dns_names);
      return nullptr;
    }
    found = locations_.emplace(question, Location{}).first;
  }
  Location& location = found->second;
  location.trusted |= source != Source::core;
  location.last_used = context_.now;
  if (context_.now >= location.ask_after) {
    location.ask_after = context_.now + retry_after_no_reply;
    location.waiting.clear();
    context_.count(Counter::dns_lookups);
    context_.output.resolve(question);
  }
  return &location;
}

const Location* DnsCache::peek(const DnsQuestion& question) const {
  const auto found = locations_.find(question);
  return found != locations_.end() ? &found->second : nullptr;
}

bool DnsCache::trusts(const IpAddress& address) const {
  return std::ranges::any_of(
      locations_, [&](const auto& entry) { return entry.second.trusted && entry.second.has_address(address); });
}

std::vector<Handle<ClientTransaction>> DnsCache::on_answer(const DnsQuestion& question, const DnsAnswer& answer) {
  const auto found = locations_.find(question);
  if (found == locations_.end()) return {};
  Location& location = found->second;
  location.answered = true;
  if (!answer.failed) {
    location.targets = answer.targets;
    std::erase_if(location.targets, [this](const DnsTarget& target) {
      return !core_endpoint_for(context_.settings, target.endpoint.address);
    });
  }
  const bool unusable = answer.failed || location.targets.empty();
  if (unusable) context_.count(answer.failed ? Counter::dns_no_resolver : Counter::dns_no_address);
  location.ask_after =
      context_.now + (unusable ? retry_after_failure : std::clamp(answer.ttl, shortest_ttl, longest_ttl));
  return std::exchange(location.waiting, {});
}

void DnsCache::forget_unused() {
  std::erase_if(locations_, [this](const auto& entry) {
    return context_.now - entry.second.last_used > (entry.second.targets.empty() ? keep_not_found : keep_found);
  });
}

void DnsCache::trust_only_roamers() {
  for (auto& [question, location] : locations_) {
    sip::Uri home;
    home.host = question.host;
    location.trusted =
        location.trusted && question == DnsQuestion{question.host} && is_roamer(context_.settings.core, home);
  }
}

}  // namespace pcscf::control
