// The proxy's answer in overload.
#include "control/proxy/proxy.hpp"

namespace pcscf::control {

void Proxy::shed(const Request& request, Counter reason) {
  Request stateless = request;
  stateless.authentic = false;
  stateless.shed = true;
  shed_acks_until_ = context_.now + context_.settings.timers.air.transaction_timeout();
  // RFC 3261 21.5.4: with a Retry-After, a proxy in the core would also hold back the calls in progress.
  refuse(stateless, {.counter = reason, .status = status::unavailable, .says_when = request.flow.side == Side::access});
}

uint64_t Proxy::shed_tag(uint64_t request_key) const {
  constexpr uint64_t free_bits = (uint64_t{1} << 4 * shed_tag_free_digits) - 1;
  return (shed_mark_ & ~free_bits) | (request_key & free_bits);
}

}  // namespace pcscf::control
