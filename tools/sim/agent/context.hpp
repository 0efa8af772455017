// What simulated phones and cores are given in place of sockets, clocks and logs.
#pragma once

#include <cstdint>
#include <string_view>
#include <utility>

#include "common/plane/flow.hpp"
#include "common/plane/sa_set.hpp"
#include "common/secret/random.hpp"
#include "common/time/clock.hpp"

namespace pcscf::sim {

/// In a flow, `local` is the phone or the core and `remote` is the P-CSCF. An SaSetSpec reads as it does in the
/// P-CSCF: `ue` is the phone. None of these may call back into the simulator.
class Output {
 public:
  virtual ~Output() = default;

  /// A message for a set that is not installed must be dropped.
  virtual void send(const Flow& flow, std::string_view message) = 0;
  virtual bool install(const SaSetSpec& spec) = 0;
  /// Connections inside the set go with it.
  virtual void remove(SaSetId id) = 0;
  /// Closes the connection that a message for `flow` would take, if there is one.
  virtual void close(const Flow& /*flow*/) {}
};

enum class Procedure : uint8_t {
  registration,
  refresh,
  /// Registers the subscriber's second line over the same SAs. The phone uses it until its next refresh.
  second_line,
  deregistration,
  call,
  cancelled_call,
  message,
  /// A CRLF keep-alive on the phone's protected connection.
  ping,
  /// To the phone's registration state; always unprompted.
  subscription,
};

struct Result {
  Procedure procedure;
  uint32_t phone;
  /// Empty for success. It may hold text from the network.
  std::string_view failure;
  /// A registration procedure included an AKA run.
  bool authenticated = false;
  /// A phone began it by itself: a refresh that fell due, or a subscription.
  bool unprompted = false;
};

/// None of these may call back into the simulator.
class Observer {
 public:
  virtual ~Observer() = default;

  /// Once for each procedure that was started.
  virtual void on_result(const Result& result) = 0;
  /// The P-CSCF sent something that it should not have.
  virtual void on_fault(Side side, std::string_view reason) = 0;
  /// A phone's INVITE has had its first response from the far end.
  virtual void on_reached(uint32_t /*phone*/) {}
};

struct Timing {
  Duration t1{500};
  Duration t2{4000};
  /// A callee waits this long before its 180, and again before its 200.
  Duration ring{20};
  /// How many of the latest answers each side keeps for retransmitted messages.
  uint32_t kept_answers = 1 << 17;

  Duration timeout() const { return 64 * t1; }
};

/// What it refers to outlives the phones and the core.
struct Context {
  Output& output;
  Observer& observer;
  Random& random;
  Timing timing;
  /// What a connection would not take is sent by UDP.
  bool udp_fallback = true;
};

}  // namespace pcscf::sim
