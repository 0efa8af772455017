// The connections to the configured PCFs, and to those that their answers lead to.
#pragma once

#include <map>

#include "daemon/http2/origin.hpp"
#include "daemon/monitoring/peers.hpp"
#include "daemon/n5/settings.hpp"

namespace pcscf::n5 {

class Pcfs {
 public:
  /// Beyond the configured ones.
  static constexpr size_t max_learnt = 64;

  /// Throws std::runtime_error.
  Pcfs(const Settings& settings, const daemon::DnsSettings& dns, asio::io_context& io, daemon::Peers& peers);

  /// Null if there is no room for one more, or if `uri` has not the configured scheme.
  http2::Origin* find(const http2::Uri& uri);
  bool has_one_at(const IpAddress& address) const;

 private:
  struct Entry {
    std::shared_ptr<http2::Origin> origin;
    Time kept_until;
  };
  Entry make(const http2::Uri& uri, std::function<void(bool, const std::string&)> on_state);

  const Settings& settings_;
  asio::io_context& io_;
  std::optional<asio::ssl::context> tls_;
  daemon::Resolver resolver_;
  std::map<std::string, Entry> entries_;
};

}  // namespace pcscf::n5
