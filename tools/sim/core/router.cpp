#include "tools/sim/core/router.hpp"

#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;

namespace {

std::string_view second_value(const sip::Message& message, HeaderId id) {
  auto values = message.values(id);
  return values != values.end() && ++values != values.end() ? *values : std::string_view{};
}

}  // namespace

std::string_view Router::deliver(const Flow& arrival, const sip::Message& request, const Binding& callee,
                                 std::string_view number) {
  sip::Splice splice(request);
  splice.replace(request.request_uri()) << callee.contact;
  splice.remove(HeaderId::route);
  splice.append_headers() << "Route: " << callee.path << "\r\n";
  if (request.method() != Method::cancel && request.method() != Method::ack) {
    splice.append_headers() << "P-Called-Party-ID: <tel:" << number << ">\r\n"
                            << "P-Charging-Function-Addresses: ccf=\"" << address_.address << "\"\r\n";
  }
  if (request.method() == Method::invite) {
    splice.insert_above(HeaderId::record_route) << "Record-Route: <sip:scscf@" << address_ << ";lr>\r\n";
  }
  return forward(arrival, request, splice, *sip::Items(callee.path, ','));
}

std::string_view Router::follow_route(const Flow& arrival, const sip::Message& request) {
  sip::Splice splice(request);
  splice.remove_first_value(HeaderId::route);
  return forward(arrival, request, splice, second_value(request, HeaderId::route));
}

std::string_view Router::forward(const Flow& arrival, const sip::Message& request, sip::Splice& splice,
                                 std::string_view next_hop) {
  const auto hop = sip::NameAddr::parse(next_hop);
  const auto destination = hop ? endpoint_of(hop->uri) : std::nullopt;
  if (!destination) return "500 Next Hop Is No IP Address";
  if (request.max_forwards == 0U) return "483 Too Many Hops";
  if (request.max_forwards) splice.replace(request.value(HeaderId::max_forwards)) << *request.max_forwards - 1;
  // A retransmission, a CANCEL and the ACK of a failure all get the branch that their request got.
  const Branch branch(transaction_key(request.via.branch, Method::other));
  const bool by_udp = arrival.transport == Transport::udp;
  sip::Writer& via = splice.insert_above(HeaderId::via);
  via << "Via: SIP/2.0/" << (by_udp ? "UDP " : "TCP ") << address_ << ";branch=" << branch.text();
  if (!by_udp) via << ";stream=" << sip::Hex{static_cast<uint64_t>(arrival.stream)};
  via << "\r\n";
  send(arrival.transport, *destination, StreamId::none, splice);
  return {};
}

void Router::relay_response(const sip::Message& response) {
  const auto next = sip::Via::parse(second_value(response, HeaderId::via));
  const auto destination = next ? endpoint_of(next->sent_by) : std::nullopt;
  if (!destination) return;
  sip::Splice splice(response);
  splice.remove_first_value(HeaderId::via);
  const auto stream = sip::find_param(response.via.params, "stream");
  send(stream ? Transport::tcp : Transport::udp, *destination,
       StreamId{stream ? sip::parse_hex(stream->value).value_or(0) : 0}, splice);
}

void Router::send(Transport transport, const Endpoint& destination, StreamId stream, sip::Splice& splice) {
  sip::Writer out;
  splice.render(out);
  if (!out.overflowed()) output_.send({Side::core, transport, address_, destination, {}, stream}, out.text());
}

}  // namespace pcscf::sim
