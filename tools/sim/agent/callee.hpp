// Answers calls, with preconditions if the caller supports them (TS 24.229 5.1.4), and other requests.
#pragma once

#include <string>

#include "tools/sim/agent/speaker.hpp"

namespace pcscf::sim {

/// What arrived at the answering ends.
struct Tally {
  uint64_t answered = 0;
  uint64_t acknowledged = 0;  ///< Answered calls whose ACK came.
  uint64_t messages = 0;
};

class Callee {
 public:
  Callee(const Context& context, Transactions& transactions, const Speaker& speaker)
      : context_(context), transactions_(transactions), speaker_(speaker), timers_(transactions.now()) {}

  /// `request` is no retransmission.
  void on_request(uint32_t user, const Flow& arrival, const sip::Message& request);
  /// Sends a final response with no body. `status` is like "200 OK".
  void reply(uint32_t user, const Flow& arrival, const sip::Message& request, std::string_view status);
  void on_time(Time now);

  size_t calls() const { return calls_.size(); }
  const Tally& tally() const { return tally_; }

 private:
  enum class Stage : uint8_t { reserving, reserved, ringing, answered, confirmed };
  struct Call {
    uint32_t slot = 0;
    uint64_t key = 0;
    Timer timer;
    uint32_t user = 0;
    uint32_t tag = 0;
    Flow arrival;
    uint64_t invite_key = 0;
    Stage stage = Stage::reserving;
    bool preconditions = false;
    std::string vias, from, to, call_id, cseq, record_route;
  };

  /// Renders a response and sends it, `reliably` until it is settled.
  void send(uint32_t user, Template Profile::* shape, Fields& fields, Flow flow, uint64_t key, bool reliably);
  void on_invite(uint32_t user, const Flow& arrival, const sip::Message& invite);
  void on_request_in(Call& call, const Flow& arrival, const sip::Message& request);
  void on_update(Call& call, const Flow& arrival, const sip::Message& update);
  void on_timer(Call& call);

  void enter(Call& call, Stage stage, Duration wait);
  /// Responds to the call's INVITE.
  void respond(const Call& call, Template Profile::* shape, std::string_view status = {});
  /// Ends the call, refusing its INVITE with `status` if that is still open.
  void finish(Call& call, std::string_view status);

  const Context& context_;
  Transactions& transactions_;
  const Speaker& speaker_;
  TimerWheel timers_;
  Recycler<Call> calls_{max_calls};
  Tally tally_;
};

}  // namespace pcscf::sim
