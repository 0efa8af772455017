#include "dataplane/dpdk/packet_sockets.hpp"

#include <linux/filter.h>
#include <linux/if_packet.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>

namespace pcscf::dataplane {
namespace {

thread_local std::vector<int>* watched_sockets = nullptr;

int kernel_setsockopt(int socket, int level, int name, const void* value, socklen_t size) {
  return static_cast<int>(syscall(SYS_setsockopt, socket, level, name, value, size));
}

int join_fanout(int socket) {
  // A packet socket also sees what this host sends on the interface.
  std::array<sock_filter, 4> incoming_only{{
      {BPF_LD | BPF_W | BPF_ABS, 0, 0, static_cast<uint32_t>(SKF_AD_OFF + SKF_AD_PKTTYPE)},
      {BPF_JMP | BPF_JEQ | BPF_K, 0, 1, PACKET_OUTGOING},
      {BPF_RET | BPF_K, 0, 0, 0},
      {BPF_RET | BPF_K, 0, 0, UINT32_MAX},
  }};
  const sock_fprog program{incoming_only.size(), incoming_only.data()};
  if (kernel_setsockopt(socket, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) != 0) return -1;

  // Frames that exceed the send buffer wait in the ring until the next burst. Only root may enlarge it.
  const int send_buffer = 4 << 20;
  kernel_setsockopt(socket, SOL_SOCKET, SO_SNDBUFFORCE, &send_buffer, sizeof send_buffer);

  // The first socket has the kernel pick an unused group; the driver's own choice can collide with another process's.
  uint32_t group = (PACKET_FANOUT_HASH | PACKET_FANOUT_FLAG_UNIQUEID) << 16;
  if (!watched_sockets->empty()) {
    socklen_t size = sizeof group;
    if (getsockopt(watched_sockets->front(), SOL_PACKET, PACKET_FANOUT, &group, &size) != 0) return -1;
  }
  watched_sockets->push_back(socket);
  return kernel_setsockopt(socket, SOL_PACKET, PACKET_FANOUT, &group, sizeof group);
}

}  // namespace

PacketSocketWatch::PacketSocketWatch(std::vector<int>& sockets) { watched_sockets = &sockets; }
PacketSocketWatch::~PacketSocketWatch() { watched_sockets = nullptr; }

uint64_t take_packet_socket_drops(int socket) {
  tpacket_stats statistics{};
  socklen_t size = sizeof statistics;
  return getsockopt(socket, SOL_PACKET, PACKET_STATISTICS, &statistics, &size) == 0 ? statistics.tp_drops : 0;
}

}  // namespace pcscf::dataplane

extern "C" int setsockopt(int socket, int level, int name, const void* value, socklen_t size) noexcept {
  using namespace pcscf::dataplane;
  if (watched_sockets != nullptr && level == SOL_PACKET && name == PACKET_FANOUT) return join_fanout(socket);
  return kernel_setsockopt(socket, level, name, value, size);
}
