#include "tools/sim/core/home_core.hpp"

#include "tools/sim/core/checks.hpp"
#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;

HomeCore::HomeCore(const Context& context, CoreSettings settings, Time now)
    : context_(context),
      settings_(std::move(settings)),
      transactions_(context_, now),
      registrar_(context_, settings_, transactions_, [this](uint32_t subscriber) { notifier_.on_change(subscriber); }),
      notifier_(context_, settings_, transactions_, registrar_),
      router_(context.output, settings_.address),
      callee_(context_, transactions_, *this) {}

Flow HomeCore::describe(uint32_t /*user*/, const Flow& arrival, Fields& fields) const {
  fields.set_local(settings_.address, arrival.transport);
  fields[Field::user] = "callee";
  return arrival;
}

bool HomeCore::report(std::string_view fault) {
  if (!fault.empty()) context_.observer.on_fault(Side::core, fault);
  return !fault.empty();
}

void HomeCore::on_message(const Flow& arrival, std::string_view text, Time now) {
  on_time(now);
  const sip::Message message(text);
  if (message.fault()) {
    report("a malformed message reached the core: " + std::string(message.fault().reason));
  } else if (!message.is_request()) {
    report(check_terminating_response(message, settings_.subscribers));
    const bool is_ours = !message.repeats(HeaderId::via) && message.value(HeaderId::via) == message.via.text;
    is_ours ? void(transactions_.absorb(arrival, message)) : router_.relay_response(message);
  } else if (!transactions_.absorb(arrival, message)) {
    const std::string_view refusal = on_request(arrival, message);
    if (!refusal.empty()) callee_.reply(0, arrival, message, refusal);
  }
}

std::string_view HomeCore::on_request(const Flow& arrival, const sip::Message& request) {
  if (request.method() == Method::register_) return registrar_.on_register(arrival, request);
  const auto route = first_uri(request, HeaderId::route);
  if (route && route->user == "orig") return on_originating(arrival, request);
  if (request.method() == Method::subscribe) {
    return report(check_subsequent(request)) ? faulty_request_status : notifier_.on_subscribe(arrival, request);
  }
  if (!request.to.tag.empty()) {
    if (report(check_subsequent(request))) return faulty_request_status;
    if (route && route->user == "scscf") return router_.follow_route(arrival, request);
  } else if (route && route->user == "ecscf") {
    if (!request.request_uri().starts_with("urn:service:sos")) {
      report("a request for no emergency service reached the E-CSCF");
      return faulty_request_status;
    }
  } else if (request.method() == Method::invite || request.method() == Method::message) {
    report("a request did not follow the Service-Route");
    return faulty_request_status;
  }
  callee_.on_request(0, arrival, request);
  return {};
}

std::string_view HomeCore::on_originating(const Flow& arrival, const sip::Message& request) {
  const bool hop_by_hop = request.method() == Method::cancel || request.method() == Method::ack;
  if (!hop_by_hop && report(check_originating(request, settings_.subscribers, registrar_))) {
    return faulty_request_status;
  }
  if (request.method() == Method::subscribe) return notifier_.on_subscribe(arrival, request);
  const auto subscriber = settings_.subscribers.find_number(request.target.user);
  if (!subscriber) {
    callee_.on_request(0, arrival, request);
    return {};
  }
  const Line line = Subscribers::line_of(request.target.user);
  const Binding* const binding = registrar_.binding(*subscriber, line);
  if (binding == nullptr) return "480 Temporarily Unavailable";
  return router_.deliver(arrival, request, *binding, settings_.subscribers.number(*subscriber, line));
}

// RFC 3261 18.2.2: a response whose connection has gone takes a new one, to where its Via says.
void HomeCore::on_undelivered(const Flow& flow, std::string_view text, Time now) {
  on_time(now);
  const sip::Message message(text);
  if (message.fault()) return;
  if (message.is_request())
    return transactions_.fall_back(message, {flow.side, Transport::udp, flow.local, flow.remote});
  const auto sender = endpoint_of(message.via.sent_by);
  if (sender && flow.stream != StreamId::none) {
    context_.output.send({Side::core, Transport::tcp, settings_.address, *sender}, text);
  }
}

void HomeCore::on_time(Time now) {
  if (now == transactions_.now()) return;
  transactions_.on_time(now);
  callee_.on_time(now);
}

}  // namespace pcscf::sim
