// What the connections of all shards share: limits, listeners and the TLS thread.
#pragma once

#include "dataplane/link/network.hpp"
#include "dataplane/shard/inbox.hpp"
#include "dataplane/tls/handshaker.hpp"

namespace pcscf::dataplane {

class StreamCommons {
 public:
  /// `tls` is null if TLS is off. Throws std::runtime_error.
  StreamCommons(const Settings& settings, const Network& network, std::span<Inbox> inboxes, const TlsContext* tls);

  const TcpSettings& settings() const { return settings_; }
  /// As configured, or as many as the limit on open files leaves room for.
  uint32_t connections_per_shard() const { return connections_per_shard_; }
  TcpSocket::Options options(Side side, bool is_protected) const;
  /// Those for TCP, which shard 0 serves.
  const std::vector<Listener>& listeners() const { return listeners_; }
  /// Null if TLS is off.
  const Handshaker* handshaker() const { return handshaker_.get(); }

 private:
  void listen(std::vector<Listener>& listeners, Side side, const InterfaceSettings& interface, Port port) const;

  TcpSettings settings_;
  const Network& network_;
  uint32_t connections_per_shard_;
  std::vector<Listener> listeners_;
  std::unique_ptr<Handshaker> handshaker_;
};

}  // namespace pcscf::dataplane
