#include "tools/sim/phone/checks.hpp"

#include "tools/sim/aka/digest.hpp"
#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;

namespace {

std::string_view check_leaks(const sip::Message& message) {
  if (message.has(HeaderId::p_charging_vector)) return "P-Charging-Vector reached a phone";
  if (message.has(HeaderId::p_charging_function_addresses)) return "P-Charging-Function-Addresses reached a phone";
  for (const sip::Header header : message.headers(HeaderId::www_authenticate)) {
    const DigestParams params = DigestParams::parse(header.value);
    if (!params.ck.empty() || !params.ik.empty()) return "ck or ik reached a phone";
  }
  return {};
}

/// The P-CSCF's entry is the first of a request and the last of a response. Other networks' may name hosts.
bool record_route_names(const sip::Message& message, Port port) {
  std::string_view nearest;
  for (const std::string_view hop : message.values(HeaderId::record_route)) {
    if (nearest.empty() || !message.is_request()) nearest = hop;
  }
  const auto hop = sip::NameAddr::parse(nearest);
  return hop && hop->uri.port == port;
}

}  // namespace

std::string_view check_arrival(const Phone& phone, const Flow& arrival, const sip::Message& message) {
  if (!arrival.sa_set) {
    const bool allowed = !message.is_request() && message.method() == Method::register_;
    return allowed ? "" : "a message other than a response to REGISTER came in clear";
  }
  const Agreement* const set = phone.agreement(arrival.sa_set);
  if (set == nullptr) return "a message came on an SA that the phone has deleted";
  if (arrival.transport == Transport::tcp && !message.is_request()) {
    const bool ours = arrival.remote.port == set->pcscf.server && arrival.local.port == set->ue.client;
    return ours ? "" : "a response came on a connection that the phone did not open";
  }
  if (arrival.remote.port != set->pcscf.client || arrival.local.port != set->ue.server) {
    return "a message did not go from the P-CSCF's client port to the phone's server port";
  }
  return {};
}

std::string_view check_content(const Phone& phone, const Flow& arrival, const sip::Message& message) {
  if (const std::string_view leak = check_leaks(message); !leak.empty()) return leak;
  if (!message.is_request() && (message.repeats(HeaderId::via) || message.value(HeaderId::via) != message.via.text)) {
    return "a response reached a phone with more than its own Via";
  }
  const Agreement* const set = phone.agreement(arrival.sa_set);
  if (set == nullptr) return {};
  if (message.is_request() && message.via.sent_by.port != set->pcscf.server) {
    return "the P-CSCF's Via does not name its protected server port";
  }
  if (message.is_request() &&
      !sip::same_word(message.via.transport, arrival.transport == Transport::udp ? "UDP" : "TCP")) {
    return "the P-CSCF's Via names another transport than its request took";
  }
  const bool makes_dialog =
      message.method() == Method::invite &&
      (message.is_request()
           ? message.to.tag.empty()
           : message.status() / 100 == 2 || (message.status() < 200 && message.has(HeaderId::record_route)));
  if (makes_dialog && !record_route_names(message, set->pcscf.server)) {
    return "the P-CSCF's Record-Route does not name its protected server port";
  }
  return {};
}

}  // namespace pcscf::sim
