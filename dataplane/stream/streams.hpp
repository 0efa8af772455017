// A shard's TCP and TLS connections, on the kernel's sockets.
#pragma once

#include "dataplane/fast_path.hpp"
#include "dataplane/host/poller.hpp"
#include "dataplane/shard/compression.hpp"
#include "dataplane/stream/connection_table.hpp"
#include "dataplane/stream/segment_relay.hpp"
#include "dataplane/stream/sent_records.hpp"
#include "dataplane/stream/stream_commons.hpp"

namespace pcscf::dataplane {

/// Any call to the receiver may end any connection, so across one a connection is known only by its id.
class Streams {
 public:
  /// How long a closing connection has to get rid of what was sent on it.
  static constexpr Duration grace = std::chrono::seconds(2);
  /// How long a UE has from its SYN in ESP to its ACK.
  static constexpr Duration accept_timeout = std::chrono::seconds(10);
  /// What may wait on one connection, beyond the kernel's buffer.
  static constexpr size_t max_output(Side side) { return side == Side::core ? 4 << 20 : 256 << 10; }

  Streams(ShardContext& context, EspProcessor& esp, Egress& egress, Compression& compression,
          const StreamCommons& commons);

  /// Readable when `serve_sockets` has work.
  int descriptor() const { return poller_.descriptor(); }
  /// Takes one batch of sockets, and returns how many there were.
  size_t serve_sockets(Receiver& receiver);
  /// Mail, timers and reports. Returns how many; without any it makes no system call.
  size_t serve_rest(Receiver& receiver);
  bool has_connections() const { return table_.size() > 0; }
  /// Whether the last batch left bytes in a connection of the core, which carries many UEs' messages.
  bool left_unread() const { return left_unread_; }
  /// Whether a UE has a connection outside any SA from there.
  bool is_connected(const Endpoint& ue) const;
  bool has_news() const { return !undelivered_.empty() || !closed_.empty(); }
  void keep_house();
  void hold(StreamId stream, bool held);

  void send(const Flow& flow, std::string_view message);
  /// Writes what was queued. Returns whether there was any.
  bool flush();

  /// A segment that `flow`'s set has authenticated, with ports that are the set's.
  Refusal take_from_ue(const Flow& flow, Bytes bytes);
  /// A segment that the kernel sent from a protected port, between `addresses`.
  Refusal take_from_kernel(const Flow& addresses, Bytes bytes);
  /// Removes an SA set, and closes its connections.
  void remove_set(SaSetId id);
  std::vector<ConnectionStatus> inspect(const Flow& flow) const;

  // lost_connections.cpp
  /// The set's marks, with its connections.
  SaMarks take_marks(SaSetId id);
  unsigned reset_lost_connections(SaSetId id);

 private:
  // streams.cpp
  void serve(StreamId id, uint32_t events, Receiver& receiver);
  void take_mail(Mail& mail, Receiver& receiver);
  bool post(unsigned shard, Mail& mail);
  /// Brings the connection's timer and its place in the poller up to date.
  void watch(Connection& connection);

  // opening.cpp
  void accept(const Listener& listener);
  void adopt(Mail& mail);
  Connection* connect(const Flow& flow);
  bool attach(Connection& connection, TcpSocket socket);
  bool can_open(const Flow& flow) const;

  // sending.cpp
  void queue(Outgoing message);
  void enqueue(Connection& connection, Outgoing message);
  Connection* connection_for(const Flow& flow);
  void write(Connection& connection);
  void give_back(Outgoing message);

  // receiving.cpp
  void read(Connection& connection, Receiver& receiver);
  void deliver(const Flow& flow, std::string_view message, bool last, Receiver& receiver);

  // compressed.cpp
  static bool carries_records(Connection& connection, std::string_view received);
  /// Returns how much of `rest` it used; 0 while more must be read.
  size_t take_record(Connection& connection, std::string_view rest, Receiver& receiver);
  void take_nack(Connection& connection, uint64_t failed_message);
  /// Makes a record of the message if the connection carries SigComp. False if that fails.
  bool pack(Connection& connection, Outgoing& message);

  // closing.cpp
  /// Ends the connection in good order, which takes a while.
  void close(Connection& connection, Counter reason);
  void continue_closing(Connection& connection);
  /// Resets and destroys the connection.
  void abort(Connection& connection, Counter reason);
  /// Aborts those outside any SA, which would otherwise outlive the UEs of a node that has given way.
  void abort_clear_connections();
  void abort_broken(Connection& connection);
  void destroy(Connection& connection);
  void on_timer(Connection& connection);

  // protection.cpp
  Connection* accept_protected(const Flow& flow, const TcpSegment& syn, Connection* earlier);
  std::vector<Connection*> connections_of(SaSetId id) const;

  ShardContext& context_;
  EspProcessor& esp_;
  Compression& compression_;
  const StreamCommons& commons_;
  SegmentRelay relay_;
  Poller poller_;
  TimerWheel timers_{steady_now()};
  ConnectionTable table_;
  std::vector<char> scratch_;
  std::vector<StreamId> to_flush_;
  std::vector<Outgoing> undelivered_;
  SentRecords sent_records_;
  std::vector<Flow> closed_;
  std::vector<size_t> paused_listeners_;
  unsigned core_connections_accepted_ = 0;
  uint64_t terms_ended_ = 0;
  bool left_unread_ = false;
};

}  // namespace pcscf::dataplane
