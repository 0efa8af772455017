#include "daemon/n5/pcfs.hpp"

#include <algorithm>

namespace pcscf::n5 {
namespace {

/// Longer than any request lasts.
constexpr std::chrono::minutes learnt_life{10};

}  // namespace

Pcfs::Pcfs(const Settings& settings, const daemon::DnsSettings& dns, asio::io_context& io, daemon::Peers& peers)
    : settings_(settings), io_(io), resolver_(dns) {
  if (settings.is_secure()) tls_ = http2::make_tls_context(settings.tls, http2::Role::client, "n5");
  for (const http2::Uri& server : settings.servers) {
    const auto report = [&peers, address = server.origin()](bool up, const std::string& why) {
      peers.report({"n5", address, up, why});
    };
    entries_.emplace(server.origin(), make(server, report)).first->second.origin->connect();
  }
}

http2::Origin* Pcfs::find(const http2::Uri& uri) {
  if (uri.secure != settings_.is_secure()) return nullptr;
  const Time now = steady_now();
  auto entry = entries_.find(uri.origin());
  if (entry == entries_.end()) {
    if (entries_.size() >= settings_.servers.size() + max_learnt) {
      const auto is_stale = [now](const auto& other) { return other.second.kept_until < now; };
      if (std::erase_if(entries_, is_stale) == 0) return nullptr;
    }
    entry = entries_.emplace(uri.origin(), make(uri, {})).first;
  }
  entry->second.kept_until = std::max(entry->second.kept_until, now + learnt_life);
  return entry->second.origin.get();
}

bool Pcfs::has_one_at(const IpAddress& address) const {
  return std::ranges::any_of(entries_, [&](const auto& entry) { return entry.second.origin->is_at(address); });
}

Pcfs::Entry Pcfs::make(const http2::Uri& uri, std::function<void(bool, const std::string&)> on_state) {
  const Time kept_until = on_state ? Time::max() : Time();
  const http2::Origin::Setup setup{io_, resolver_, tls_ ? &*tls_ : nullptr, settings_.ping_interval,
                                   std::move(on_state)};
  return {std::make_shared<http2::Origin>(uri, setup), kept_until};
}

}  // namespace pcscf::n5
