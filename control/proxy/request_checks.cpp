#include "control/proxy/request_checks.hpp"

#include <algorithm>

namespace pcscf::control {
namespace {

// The last two ask nothing of a P-CSCF, but phones name them.
bool is_supported_option(std::string_view option) {
  return std::ranges::any_of(std::array{"sec-agree", "path", "privacy", "precondition"},
                             [option](std::string_view known) { return sip::same_word(option, known); });
}

}  // namespace

std::optional<Refusal> check_request(const sip::Message& request, sip::Writer& scratch) {
  if (request.target.scheme == sip::Scheme::other) {
    return Refusal{Counter::sip_unsupported_scheme, status::unsupported_scheme};
  }
  if (request.max_forwards == 0) return Refusal{Counter::sip_too_many_hops, status::too_many_hops};
  if (request.method() == sip::Method::ack) return std::nullopt;

  for (const std::string_view option : request.values(sip::HeaderId::proxy_require)) {
    if (!is_supported_option(option)) scratch << (scratch.size() == 0 ? "Unsupported: " : ", ") << option;
  }
  if (scratch.size() == 0) return std::nullopt;
  return Refusal{Counter::sip_unsupported_extension, status::bad_extension, (scratch << "\r\n").text()};
}

}  // namespace pcscf::control
