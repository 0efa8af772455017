// The originating side of a call with preconditions (TS 24.229 5.1.3), and of MESSAGE.
#pragma once

#include <string>

#include "tools/sim/agent/speaker.hpp"

namespace pcscf::sim {

class Caller : private Requester {
 public:
  Caller(const Context& context, Transactions& transactions, const Speaker& speaker)
      : context_(context), transactions_(transactions), speaker_(speaker), timers_(transactions.now()) {}

  /// `procedure` is a call, a cancelled call or a message. An answered call is hung up after `hold`.
  void start(Procedure procedure, uint32_t user, std::string_view target, Duration hold);
  /// Whether `request` belongs to one of these calls. A BYE ends it; the request is still to be answered.
  bool on_request(uint32_t user, const sip::Message& request);
  void on_time(Time now);

  size_t calls() const { return calls_.size(); }

 private:
  enum class Stage : uint8_t { calling, early, cancelling, answered, held_long_enough, hanging_up };
  struct Progress {
    Procedure procedure = Procedure::call;
    uint32_t user = 0;
    Duration hold{};
    Branch invite_branch{0};
    uint64_t id = 0;
    uint32_t session = 0;
    uint32_t cseq = 1;
    Stage stage = Stage::calling;
    uint32_t rseq = 0;
    uint32_t open_requests = 0;
    bool needs_update = false;
  };
  struct Call : Progress {
    uint32_t slot = 0;
    uint64_t key = 0;
    Timer timer;
    std::string call_id, from, to, target, route, failure;
  };

  void on_response(uint64_t owner, const Flow& arrival, const sip::Message& response) override;
  void on_timeout(uint64_t owner, sip::Method method) override;
  void on_provisional(Call& call, const sip::Message& response);
  void on_final(Call& call, const sip::Message& response);
  /// A request in the dialog has ended, well if `failure` is empty.
  void on_request_ended(Call& call, sip::Method method, std::string_view failure);
  void on_timer(Call& call);

  void learn_dialog(Call& call, const sip::Message& response);
  void send(Call& call, sip::Method method);
  void abandon(Call& call, std::string_view failure);
  void hang_up_when_ready(Call& call);
  void finish(Call& call, std::string_view failure);

  const Context& context_;
  Transactions& transactions_;
  const Speaker& speaker_;
  TimerWheel timers_;
  Recycler<Call> calls_{max_calls};
};

}  // namespace pcscf::sim
