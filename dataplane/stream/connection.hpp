// One TCP or TLS connection. While it is idle it owns no memory but this.
#pragma once

#include <list>
#include <string>
#include <vector>

#include "common/plane/flow.hpp"
#include "common/time/timer_wheel.hpp"
#include "dataplane/tls/tls_session.hpp"

namespace pcscf::dataplane {

struct Outgoing {
  Flow flow;  ///< As it was sent with.
  unsigned sender;
  std::string text;
  bool congested = false;  ///< It was handed back because its connection was full.

  size_t cost() const { return sizeof(Outgoing) + text.size(); }
};

/// Of a connection inside ESP.
struct Protection {
  /// The set's place in the SA table, which moves when the set is removed. Empty for a clear connection.
  SaSetId set;
  /// The UE's port as the kernel sees it: see segment_relay.hpp.
  Port alias = Port::none;
  /// The sequence number of the UE's SYN, if it opened the connection.
  std::optional<uint32_t> ue_first;
  /// What follows the last byte sent to the UE. Empty until the kernel's SYN has left.
  std::optional<uint32_t> sent_until;
  /// The UE has forgotten the connection, and needs no reset.
  bool forgotten = false;
  /// Segments with data that came before the socket was accepted.
  std::vector<std::vector<uint8_t>> early;
};

struct Connection {
  enum class Phase : uint8_t {
    accepting,  ///< Inside ESP: the UE's SYN has gone to the kernel, and there is no socket yet.
    connecting,
    open,
  };

  bool is_protected() const { return static_cast<bool>(protection.set); }

  Flow flow;
  Phase phase = Phase::open;
  bool from_ue = false;  ///< A UE opened it outside any SA.
  bool held = false;
  bool closing = false;   ///< Nothing more is delivered or queued.
  bool finished = false;  ///< Our FIN is sent.
  bool peer_finished = false;
  bool within_message = false;
  bool to_flush = false;
  uint32_t watched_events = 0;
  TcpSocket socket;
  TlsSession tls;
  Protection protection;

  std::string input;  ///< The start of a message.
  std::list<Outgoing> output;
  size_t output_cost = 0;
  size_t written = 0;  ///< Of the first message.

  Timer timer;
  /// For opening, for closing, or for the rest of a message.
  Time deadline{};
  Time last_used{};

  /// The table's: the bytes booked, and while there are any, the place among the connections that hold some.
  size_t booked = 0;
  std::list<Connection*>::iterator place;
};

}  // namespace pcscf::dataplane
