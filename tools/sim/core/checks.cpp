#include "tools/sim/core/checks.hpp"

#include "tools/sim/text/headers.hpp"

namespace pcscf::sim {

using sip::HeaderId;
using sip::Method;

namespace {

bool charging_vector_has(const sip::Message& message, std::string_view name) {
  for (const std::string_view item : sip::Items(message.value(HeaderId::p_charging_vector), ';')) {
    const sip::Param param(item);
    if (sip::same_word(param.name, name)) return !param.value.empty();
  }
  return false;
}

std::string_view check_access_headers_gone(const sip::Message& message) {
  if (message.has(HeaderId::security_client) || message.has(HeaderId::security_verify)) {
    return "Security-Client or Security-Verify reached the core";
  }
  if (message.lists(HeaderId::require, "sec-agree") || message.lists(HeaderId::proxy_require, "sec-agree")) {
    return "the option tag sec-agree reached the core";
  }
  return message.has(HeaderId::p_preferred_identity) ? "P-Preferred-Identity reached the core" : "";
}

std::string_view check_new_charging_vector(const sip::Message& request) {
  const bool complete = charging_vector_has(request, "icid-value") && charging_vector_has(request, "orig-ioi");
  return complete ? "" : "a request has no P-Charging-Vector with icid-value and orig-ioi";
}

std::optional<uint32_t> asserted_subscriber(const sip::Message& message, const Subscribers& subscribers) {
  const auto identity = first_uri(message, HeaderId::p_asserted_identity);
  return identity ? subscribers.find_number(identity->user) : std::nullopt;
}

}  // namespace

std::string_view check_register(const sip::Message& request, const DigestParams& credentials) {
  if (const std::string_view fault = check_access_headers_gone(request); !fault.empty()) return fault;
  if (!first_uri(request, HeaderId::path)) return "REGISTER has no Path";
  if (!request.lists(HeaderId::require, "path")) return "REGISTER does not require path";
  if (!request.has(HeaderId::p_visited_network_id)) return "REGISTER has no P-Visited-Network-ID";
  if (credentials.integrity_protected.empty()) return "REGISTER has no integrity-protected parameter";
  return check_new_charging_vector(request);
}

std::string_view check_originating(const sip::Message& request, const Subscribers& subscribers,
                                   const Registrar& registrar) {
  if (const std::string_view fault = check_access_headers_gone(request); !fault.empty()) return fault;
  const auto subscriber = asserted_subscriber(request, subscribers);
  if (!subscriber) return "a request has no subscriber's P-Asserted-Identity";
  if (const auto claimed = subscribers.find_number(request.from.uri.user); claimed && claimed != subscriber) {
    return "P-Asserted-Identity is not the caller's";
  }
  const auto contact = first_uri(request, HeaderId::contact);
  if (contact && !registrar.may_be_at(*subscriber, contact->host)) {
    return "P-Asserted-Identity is of a subscriber registered from another address";
  }
  if (request.method() == Method::invite && !request.has(HeaderId::record_route)) return "INVITE has no Record-Route";
  return check_new_charging_vector(request);
}

std::string_view check_subsequent(const sip::Message& request) {
  if (const std::string_view fault = check_access_headers_gone(request); !fault.empty()) return fault;
  const bool charged = request.method() == Method::ack || charging_vector_has(request, "icid-value");
  return charged ? "" : "a request in a dialog has no P-Charging-Vector";
}

std::string_view check_terminating_response(const sip::Message& response, const Subscribers& subscribers) {
  if (const std::string_view fault = check_access_headers_gone(response); !fault.empty()) return fault;
  const bool initial = response.method() == Method::invite || response.method() == Method::message;
  if (!initial || response.status() == 100 || response.status() >= 300) return {};
  const auto called = subscribers.find_number(response.to.uri.user);
  if (called && asserted_subscriber(response, subscribers) != called) {
    return "a response does not assert the identity that was called";
  }
  return charging_vector_has(response, "term-ioi") ? "" : "a response has no P-Charging-Vector with term-ioi";
}

}  // namespace pcscf::sim
