// Requests that end here without touching any state.
#include "control/dispatch/dispatch.hpp"
#include "control/observation/noting.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/transport/stun.hpp"

namespace pcscf::control {

bool handle_keepalive(const ProcedureParts& parts, const Flow& flow, std::string_view text) {
  Context& context = parts.context;
  const bool in_datagram = flow.transport == Transport::udp;
  if (sip::trim(text).empty()) {
    context.count(Counter::sip_keepalives);
    if (!in_datagram) context.output.send(flow, "\r\n");
    return true;
  }
  if (!in_datagram || !is_stun(text)) return false;

  sip::Writer answer;
  const bool answered = answer_binding_request(answer, text, flow.remote);
  context.count(answered ? Counter::stun_keepalives : Counter::stun_malformed);
  if (answered) context.output.send(flow, answer.text());
  return true;
}
void refuse_malformed(const ProcedureParts& parts, const Request& request) {
  const sip::Message& message = request.message;
  if (!message.is_request() || !message.has(sip::HeaderId::via))
    return drop(parts.context, parts.ues, request.flow, message, Counter::sip_malformed);
  parts.proxy.refuse(request, {Counter::sip_malformed, {message.fault().status, message.fault().reason}});
}

bool asks_after_us(const Settings& settings, Side side, const sip::Message& request) {
  if (request.method() != sip::Method::options || !request.target.is_sip() || !request.to.tag.empty()) return false;
  if (side == Side::access) return request.target.user.empty() && names_us(settings, side, request.target);
  // A monitor may know us by any name.
  return !token_in(request.first_value(sip::HeaderId::route)) &&
         (request.target.user.empty() || names_us(settings, side, request.target));
}

void answer_options(const ProcedureParts& parts, const Request& request) {
  parts.context.count(Counter::sip_options_answered);
  Request stateless = request;
  stateless.authentic = false;
  parts.proxy.answer(stateless, status::ok, "Supported: path, sec-agree\r\n");
}

}  // namespace pcscf::control
