// The far ends of connections: the kernel's own TCP, bare or behind a UE's ESP.
#pragma once

#include <gtest/gtest.h>
#include <netinet/in.h>

#include <thread>

#include "common/plane/sharding.hpp"
#include "tests/dataplane/live/places.hpp"
#include "tests/dataplane/live/running_path.hpp"
#include "tests/dataplane/support/reference_esp.hpp"

namespace pcscf::dataplane {

inline Flow over_tcp(Flow flow, StreamId stream = StreamId::none) {
  flow.transport = Transport::tcp;
  flow.stream = stream;
  return flow;
}
inline std::string line_of_size(size_t size) { return text_of_size(size - 1) + '\n'; }

Socket listening(Socket socket);
Socket connected(Socket socket, const Endpoint& to);
/// From any port of `from`, in the peer's namespace.
Socket connect_peer(const Lab& lab, const Endpoint& from, const Endpoint& to);
void write_text(const Socket& socket, std::string_view text);
/// Less if the connection ends.
std::string read_text(const Socket& socket, size_t size);
/// Whether a FIN or a reset comes next.
inline bool ends(const Socket& socket) { return read_text(socket, 1).empty(); }
/// Has a line delivered from `peer` and sent back.
Delivery expect_echo(RunningPath& path, const Socket& peer, size_t size = 100);
/// The calling thread's namespace's TCP sockets, without listeners.
int kernel_connections();
void install(RunningPath& path, const SaSetSpec& spec, unsigned shards = 1);

/// A kernel in a namespace of its own, whose every packet a thread puts into ESP and sends from the lab's peer.
class Phone {
 public:
  Phone(const Lab& lab, const SaSetSpec& spec);

  /// From now on it sends and receives on this set alone, which has the addresses and the mode of the first.
  void use(const SaSetSpec& spec);
  Socket socket(Port port, int type = SOCK_STREAM) const;
  /// From its client port to our server port.
  Socket connect() const { return connected(socket(spec_.ue.client), {spec_.local_address, spec_.local.server}); }
  int connections() const;

  std::atomic<bool> unreachable = false;
  /// The size of the largest IP packet each way, before any fragmenting.
  std::atomic<size_t> largest_sent = 0;
  std::atomic<size_t> largest_received = 0;

 private:
  template <class Function>
  auto inside(Function function) const;
  void pump(const std::stop_token& stop);
  void seal(Octets packet);
  void unseal(const Octets& packet);
  size_t outer_size() const;

  std::mutex mutex_;
  SaSetSpec spec_;
  uint32_t sequence_ = 0;
  Socket wire_;
  Descriptor outside_ = present_namespace();
  Descriptor namespace_;
  Descriptor tun_;
  std::jthread thread_;
};

}  // namespace pcscf::dataplane
