// Counts a received message.
#pragma once

#include "control/context.hpp"
#include "control/sip/message.hpp"

namespace pcscf::control {

/// Lives while the message is handled, as only that shows whether a request was a retransmission.
class Arrival {
 public:
  Arrival(Context& context, const sip::Message& message) : context_(context), message_(message) {}
  Arrival(const Arrival&) = delete;

  ~Arrival() {
    if (message_.fault()) return;
    MessageCounts& counts = context_.statistics.received;
    if (message_.is_request()) {
      counts.count_request(message_.method(), repeats() != repeats_before_);
    } else {
      counts.count_response(message_.status() / 100);
    }
  }

 private:
  uint64_t repeats() const { return context_.counters.get(Counter::sip_retransmissions_received); }

  Context& context_;
  const sip::Message& message_;
  const uint64_t repeats_before_ = repeats();
};

}  // namespace pcscf::control
