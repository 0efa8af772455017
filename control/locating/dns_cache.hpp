// One shard's memory of where names lead. Only the first use of a name waits: after that, an answer that has run out
// goes on being used while it is asked for again, and for as long as no resolver replies.
#pragma once

#include <map>
#include <vector>

#include "common/memory/pool.hpp"
#include "control/context.hpp"
#include "control/dns.hpp"

namespace pcscf::control {

struct ClientTransaction;

struct Location {
  std::vector<DnsTarget> targets;
  bool answered = false;
  /// The operator named it, so its addresses may speak for the core.
  bool trusted = false;
  Time ask_after;
  Time last_used;
  std::vector<Handle<ClientTransaction>> waiting;

  bool has_address(const IpAddress& address) const;
};

class DnsCache {
 public:
  static constexpr size_t max_names = 4096;

  /// Who brought a name up.
  enum class Source : uint8_t { configuration, core, roamer };

  explicit DnsCache(Context& context) : context_(context) {}

  /// Asks if it is time to. Null when the cache is full.
  Location* use(const DnsQuestion& question, Source source);
  const Location* peek(const DnsQuestion& question) const;
  bool trusts(const IpAddress& address) const;

  /// Returns the transactions that were waiting for it.
  std::vector<Handle<ClientTransaction>> on_answer(const DnsQuestion& question, const DnsAnswer& answer);
  void forget_unused();
  /// Any other name is trusted again when the configuration next uses it.
  void trust_only_roamers();

 private:
  Context& context_;
  std::map<DnsQuestion, Location> locations_;
};

}  // namespace pcscf::control
