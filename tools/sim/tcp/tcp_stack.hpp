// A small TCP for lab links, with no socket and no clock. It carries whole messages, in clear or inside ESP.
// It keeps to the peer's window and segment size, and after a timeout repeats all that is unacknowledged. It has no
// congestion control, window scaling or TIME_WAIT.
#pragma once

#include <list>
#include <string>
#include <vector>

#include "common/memory/pool.hpp"
#include "common/memory/slot_index.hpp"
#include "common/plane/frame.hpp"
#include "common/secret/random.hpp"
#include "common/time/timer_wheel.hpp"
#include "tools/sim/tcp/segment.hpp"
#include "tools/sim/tcp/syn_policy.hpp"

namespace pcscf::sim {

/// Clear connections are opened from the port after the one that is listened on.
constexpr Port connecting_port(Port listening) { return static_cast<Port>(number(listening) + 1); }

/// As control::frame_message, but a lone CRLF is the answer to a ping (RFC 5626 3.5.1), and a SigComp record
/// is a message.
Frame frame_for_client(std::string_view received);

class TcpUser {
 public:
  virtual ~TcpUser() = default;

  /// These two may not call back into the stack.
  virtual void send_segment(const Flow& flow, const Segment& segment) = 0;
  virtual SynPolicy on_syn(const Flow& arrival) = 0;

  virtual void on_message(const Flow& arrival, std::string_view message) = 0;
  /// None of `message` was sent. `flow` and `tag` are as they were given. Called only from `on_time`.
  virtual void on_undelivered(const Flow& flow, std::string_view message, uint32_t tag) = 0;
  /// Called only from `on_time`.
  virtual void on_closed(const Flow& /*flow*/) {}
};

struct TcpSettings {
  uint32_t max_connections = 1024;
  uint16_t mtu = 1500;
  Duration connect_timeout = std::chrono::seconds{8};
  Frame (*frame)(std::string_view) = frame_for_client;
};

class TcpStack {
 public:
  /// The timeout doubles with each repetition; after the last the connection is reset.
  static constexpr Duration first_timeout{300};
  static constexpr uint8_t max_repetitions = 7;
  /// A message that would wait behind more than this is handed back.
  static constexpr size_t max_queued_messages = 4096;

  TcpStack(const TcpSettings& settings, TcpUser& user, Random& random, Time now);

  /// On `flow.stream`, or else on the connection between its ends, which is opened if need be.
  void send(const Flow& flow, std::string_view message, uint32_t tag = 0);
  /// End the connection that `send` would use, by FIN once all is sent or by a reset now. False if there is none.
  bool close(const Flow& flow);
  bool reset(const Flow& flow);
  /// The same for every connection inside a set.
  void close(SaSetId set);
  void reset(SaSetId set);
  void reset_all();

  void on_segment(const Flow& arrival, const Segment& segment);
  void on_time(Time now);

  uint32_t connections() const { return connections_.size(); }

 private:
  enum class State : uint8_t { syn_sent, syn_received, open };
  struct Outgoing {
    Flow flow;
    uint32_t tag;
    std::string text;
  };
  struct Connection {
    Flow flow;
    State state = State::syn_sent;
    /// Our sequence numbers: the oldest unacknowledged, the next to send, and the one after the highest ever sent.
    uint32_t oldest = 0, next = 0, highest = 0;
    /// That of the first byte of `output`, and that of our FIN if there will be one.
    uint32_t output_begin = 0, output_end = 0;
    uint32_t expected = 0;
    uint16_t peer_window = 0, mss = 0;
    uint8_t repetitions = 0;
    bool owes_ack = false, closing = false, peer_finished = false;
    Time opened;
    Timer timer;
    std::list<Outgoing> output;
    std::string input;
    /// Data that came out of order, by sequence number.
    std::list<std::pair<uint32_t, std::string>> early;

    bool finished() const { return oldest == output_end + 1; }
  };

  Connection* find(const Flow& flow) const;
  Connection* find_for_sending(const Flow& flow) const;
  Connection* create(const Flow& flow, State state);
  void destroy(Connection& connection);
  void abort(Connection& connection);

  uint16_t own_mss(const Flow& flow) const;
  void emit(Connection& connection, uint32_t sequence, uint8_t flags, std::string_view data = {});
  void emit_syn(Connection& connection);
  /// Sends what the window allows.
  void pump(Connection& connection);
  void arm(Connection& connection);
  void on_timer(Connection& connection);

  void refuse(const Flow& arrival, const Segment& segment);
  void on_syn(const Flow& arrival, const Segment& syn, Connection* earlier);
  void on_syn_answer(Connection& connection, const Segment& segment);
  void learn_from_syn(Connection& connection, const Segment& syn) const;
  void take_ack(Connection& connection, const Segment& segment);
  /// Adds to the input. False if there is a gap before `segment`, or it is wholly in the past.
  static bool reassemble(Connection& connection, const Segment& segment);
  /// Returns false if the connection is gone.
  bool take_data(Connection& connection, const Segment& segment);

  TcpSettings settings_;
  TcpUser& user_;
  Random& random_;
  Time now_;
  TimerWheel timers_;
  Pool<Connection> connections_;
  SlotIndex by_ends_, by_set_;
  std::list<Outgoing> undelivered_;
  std::vector<Flow> closed_;
};

}  // namespace pcscf::sim
