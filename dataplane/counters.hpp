// Everything the fast path counts.
#pragma once

#include <optional>

#include "common/counters/counters.hpp"

// clang-format off
#define PCSCF_DATAPLANE_COUNTERS(X) \
  X(port_rx_frames, event, "Frames received") \
  X(port_tx_frames, event, "Frames sent") \
  X(port_rx_missed, refusal, "Frames lost because a receive queue was full") \
  X(port_tx_full, refusal, "Frames dropped because a port did not take them: its queue is full or its link is down") \
  X(port_no_buffer, refusal, "Packets dropped for lack of a packet buffer") \
  X(port_bad_frame, refusal, "Frames too short, too long for a buffer, or with more than one VLAN tag") \
  X(port_other_host, refusal, "Frames for another station's MAC address") \
  X(port_unknown_vlan, refusal, "Frames on a VLAN that neither side uses") \
  X(ip_malformed, refusal, "IP packets with an invalid header") \
  X(ip_truncated, refusal, "IP packets longer than their frame; on veth, turn off the peer's segmentation offload") \
  X(ip_bad_checksum, refusal, "IPv4 packets with a wrong header checksum") \
  X(ip_bad_extension, refusal, "IPv6 packets with too many extension headers, a source route or nested fragments") \
  X(ip_bad_source, refusal, "SIP or ESP from an address that no host can have") \
  X(ip_own_source, refusal, "Packets from the wire with one of our own source addresses") \
  X(ip_wrong_side, refusal, "Packets for one side's address on the other side's port or VLAN") \
  X(ip_fragments_received, event, "Fragments taken for reassembly") \
  X(ip_reassembled, event, "Datagrams put together from fragments") \
  X(ip_fragments_sent, event, "Fragments sent") \
  X(ip_fragment_invalid, refusal, "Fragments that are empty or misaligned, or that disagree on the datagram's end") \
  X(ip_fragment_duplicate, refusal, "Fragments received twice") \
  X(ip_fragment_overlap, refusal, "Fragments that overlap another; the datagram is given up") \
  X(ip_fragment_of_refused, refusal, "Further fragments of a datagram that was given up") \
  X(ip_reassembly_too_large, refusal, "Datagrams with too many bytes or fragments") \
  X(ip_reassembly_timeout, refusal, "Datagrams whose fragments did not all arrive in time") \
  X(ip_reassembly_evicted, refusal, "Incomplete datagrams pushed out by newer ones") \
  X(udp_received, event, "Clear messages received") \
  X(udp_sent, event, "Clear messages sent") \
  X(udp_looped, event, "Messages sent to our own core address") \
  X(udp_partial_checksum, event, "UDP and TCP packets whose checksum a local sender had left to offload") \
  X(udp_malformed, refusal, "UDP or TCP packets with an invalid length or source port") \
  X(udp_bad_checksum, refusal, "UDP datagrams with a wrong checksum") \
  X(udp_too_large, refusal, "Messages, received or to be sent, above the size limit") \
  X(udp_bad_flow, refusal, "Messages not sent: the transport, the local address or the remote address is unusable") \
  X(clear_on_protected_port, refusal, "Clear UDP or TCP packets to a protected port") \
  X(clear_from_protected_port, refusal, "Packets from a protected port not sent because they had no SA") \
  X(esp_received, event, "Messages received in ESP") \
  X(esp_sent, event, "Messages sent in ESP") \
  X(esp_sa_sets, gauge, "SA sets installed") \
  X(esp_install_refused, refusal, "SA sets not installed: no room, or the engine lacks the algorithms") \
  X(esp_malformed, refusal, "ESP packets whose size does not fit their SA's algorithms") \
  X(esp_unknown_spi, refusal, "ESP packets for an SPI that we do not have") \
  X(esp_wrong_address, refusal, "ESP packets whose addresses are not those of their SA") \
  X(esp_replay, refusal, "ESP packets with a sequence number already seen, or too old") \
  X(esp_bad_icv, refusal, "ESP packets that failed the integrity check: wrong keys or algorithm, or tampering") \
  X(esp_bad_padding, refusal, "Authentic ESP packets with invalid padding: usually a wrong cipher or cipher key") \
  X(esp_dummy, refusal, "ESP dummy packets") \
  X(esp_wrong_protocol, refusal, "ESP packets that carry something other than UDP") \
  X(esp_wrong_ports, refusal, "ESP packets whose inner ports are not those of their SA") \
  X(esp_set_removed, refusal, "ESP packets whose SA set was removed while they were being decrypted") \
  X(esp_no_sa, refusal, "Messages not sent because their SA set is gone or has no SA for their ports") \
  X(esp_sequence_exhausted, refusal, "Messages not sent because their SA has used every sequence number") \
  X(esp_engine_full, refusal, "ESP packets dropped because too many wait for the crypto engine") \
  X(esp_engine_failed, refusal, "ESP packets that the crypto engine could not process") \
  X(route_none, refusal, "Packets not sent for lack of a route") \
  X(route_neighbour_requests, event, "Requests to the kernel to resolve or confirm a neighbour") \
  X(route_neighbour_timeout, refusal, "Frames dropped because their next hop did not answer ARP or ND") \
  X(route_hold_full, refusal, "Frames dropped because too many wait for ARP or ND") \
  X(route_resyncs, event, "Times the kernel's tables were read again after notifications were lost") \
  X(route_netlink_errors, refusal, "Failed attempts to read the kernel's routes or neighbours") \
  X(twin_to_kernel, event, "Frames passed to the kernel") \
  X(twin_from_kernel, event, "Frames sent for the kernel") \
  X(twin_rate_limited, refusal, "Frames not passed to the kernel because too many came at once") \
  X(twin_write_failed, refusal, "Frames that the kernel did not take: the twin is down") \
  X(shard_handovers, event, "Packets passed to the shard that owns them") \
  X(shard_tx_handovers, event, "Frames passed to a shard that has a transmit queue") \
  X(shard_inbox_full, refusal, "Packets dropped because the shard they were passed to is behind") \
  X(shard_rests, event, "Times a shard slept") \
  X(shard_busy_microseconds, event, "Time spent in turns that had work")
// clang-format on

namespace pcscf::dataplane {

PCSCF_DECLARE_COUNTERS(PCSCF_DATAPLANE_COUNTERS);

/// Why a packet is dropped, or nothing if it goes on.
using Refusal = std::optional<Counter>;

}  // namespace pcscf::dataplane
