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

std::string_view Router::deliver(const sip::Message& request, const Binding& callee) {
  sip::Splice splice(request);
  splice.replace(request.request_uri()) << callee.contact;
  splice.remove(HeaderId::route);
  splice.append_headers() << "Route: " << callee.path << "\r\n";
  if (request.method() != Method::cancel && request.method() != Method::ack) {
    splice.append_headers() << "P-Called-Party-ID: <" << request.request_uri() << ">\r\n"
                            << "P-Charging-Function-Addresses: ccf=\"" << address_.address << "\"\r\n";
  }
  if (request.method() == Method::invite) {
    splice.insert_above(HeaderId::record_route) << "Record-Route: <sip:scscf@" << address_ << ";lr>\r\n";
  }
  return forward(request, splice, *sip::Items(callee.path, ','));
}

std::string_view Router::follow_route(const sip::Message& request) {
  sip::Splice splice(request);
  splice.remove_first_value(HeaderId::route);
  return forward(request, splice, second_value(request, HeaderId::route));
}

std::string_view Router::forward(const sip::Message& request, sip::Splice& splice, std::string_view next_hop) {
  const auto hop = sip::NameAddr::parse(next_hop);
  const auto destination = hop ? endpoint_of(hop->uri) : std::nullopt;
  if (!destination) return "500 Next Hop Is No IP Address";
  if (request.max_forwards == 0U) return "483 Too Many Hops";
  if (request.max_forwards) splice.replace(request.value(HeaderId::max_forwards)) << *request.max_forwards - 1;
  // A retransmission, a CANCEL and the ACK of a failure all get the branch that their request got.
  const Branch branch(transaction_key(request.via.branch, Method::other));
  splice.insert_above(HeaderId::via) << "Via: SIP/2.0/UDP " << address_ << ";branch=" << branch.text() << "\r\n";
  send(*destination, splice);
  return {};
}

void Router::relay_response(const sip::Message& response) {
  const auto next = sip::Via::parse(second_value(response, HeaderId::via));
  const auto destination = next ? endpoint_of(next->sent_by) : std::nullopt;
  if (!destination) return;
  sip::Splice splice(response);
  splice.remove_first_value(HeaderId::via);
  send(*destination, splice);
}

void Router::send(const Endpoint& destination, sip::Splice& splice) {
  sip::Writer out;
  splice.render(out);
  if (!out.overflowed()) output_.send({Side::core, Transport::udp, address_, destination}, out.text());
}

}  // namespace pcscf::sim
