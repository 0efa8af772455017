#include "dataplane/stream/stream_commons.hpp"

#include "common/plane/sharding.hpp"

namespace pcscf::dataplane {
namespace {

constexpr int access_socket_buffer = 64 * 1024;

// Connections must not take the descriptors that the rest of the process needs.
uint32_t affordable_connections(const Settings& settings) {
  const uint64_t others =
      512 + (settings.tls.enabled ? settings.tls.max_handshakes : 0) + settings.shards * Mailbox::max_sockets;
  const uint64_t limit = raise_open_file_limit(others + uint64_t{settings.shards} * settings.tcp.max_connections);
  const uint64_t each = (limit - std::min(others, limit / 2)) / settings.shards;
  return static_cast<uint32_t>(std::clamp<uint64_t>(each, 2, settings.tcp.max_connections));
}

}  // namespace

StreamCommons::StreamCommons(const Settings& settings, const Network& network, std::span<Inbox> inboxes,
                             const TlsContext* tls)
    : settings_(settings.tcp), network_(network), connections_per_shard_(affordable_connections(settings)) {
  for (const Port port : settings.access.sip_ports) listen(listeners_, Side::access, settings.access, port);
  for (const Port port : settings.core.sip_ports) listen(listeners_, Side::core, settings.core, port);
  if (settings.protected_server_port != Port::none)
    listen(listeners_, Side::access, settings.access, settings.protected_server_port);
  if (tls == nullptr) return;

  std::vector<Listener> for_tls;
  listen(for_tls, Side::access, settings.access, settings.tls.port);
  handshaker_ = std::make_unique<Handshaker>(*tls, settings.tls, std::move(for_tls), [inboxes](Mail& mail) {
    return inboxes[shard_of(bucket_of(mail.flow.remote.address), static_cast<unsigned>(inboxes.size()))].post(mail);
  });
}

TcpSocket::Options StreamCommons::options(Side side, bool is_protected) const {
  return {.twin_index = network_.link_of(side).twin.interface().index(),
          .is_protected = is_protected,
          .buffer_size = side == Side::access ? access_socket_buffer : 0,
          .acknowledgement_timeout = settings_.message_timeout};
}

void StreamCommons::listen(std::vector<Listener>& listeners, Side side, const InterfaceSettings& interface,
                           Port port) const {
  for (const Prefix& prefix : interface.addresses) {
    const Endpoint local{prefix.address, port};
    listeners.push_back({side, local, TcpSocket::listen(local, options(side, network_.screen().is_protected(port)))});
  }
}

}  // namespace pcscf::dataplane
