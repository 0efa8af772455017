// Corrects the sockets that DPDK's af_packet driver opens.
//
// The driver of DPDK 22.11 puts every socket in a fanout group with PACKET_FANOUT_FLAG_DEFRAG, and has no option
// against it. The kernel then reassembles IPv4 itself: it mixes fragments from different ports and VLANs, lets a flood
// lock good fragments out, and hands over datagrams that the driver cuts off at 2 kB. A socket cannot leave its group,
// so the flag has to be taken out of the driver's call: this program defines setsockopt, and passes every other call
// on unchanged.
#pragma once

#include <cstdint>
#include <vector>

namespace pcscf::dataplane {

/// While it lives, each packet socket that this thread adds to a fanout group is corrected and listed in `sockets`.
class PacketSocketWatch {
 public:
  explicit PacketSocketWatch(std::vector<int>& sockets);
  PacketSocketWatch(const PacketSocketWatch&) = delete;
  PacketSocketWatch& operator=(const PacketSocketWatch&) = delete;
  ~PacketSocketWatch();
};

/// Frames that did not fit the socket's ring since the last call.
uint64_t take_packet_socket_drops(int socket);

}  // namespace pcscf::dataplane
