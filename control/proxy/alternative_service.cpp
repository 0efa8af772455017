#include "control/proxy/alternative_service.hpp"

#include "control/routing/route_set.hpp"

namespace pcscf::control {

Refusal with_alternative_service(const Context& context, Refusal refusal, const FlowToken& registration,
                                 const AlternativeService& service, sip::Writer& scratch) {
  const size_t headers_begin = scratch.size();
  scratch << refusal.headers << "Content-Type: application/3gpp-ims+xml\r\nP-Asserted-Identity: ";
  if (registration.is_path()) {
    write_path(scratch, context.settings,
               FlowToken::sign(context.token_key, registration.ue_key, registration.binding_key));
  } else {
    scratch << "<sip:" << context.settings.name << '>';
  }
  refusal.headers = (scratch << "\r\n").text().substr(headers_begin);

  const size_t body_begin = scratch.size();
  scratch << R"(<?xml version="1.0" encoding="UTF-8"?>)" << "\r\n"
          << R"(<ims-3gpp version="1"><alternative-service>)"
          << "<type>" << service.type << "</type><reason>" << service.reason << "</reason>";
  if (!service.action.empty()) scratch << "<action>" << service.action << "</action>";
  refusal.body = (scratch << "</alternative-service></ims-3gpp>\r\n").text().substr(body_begin);
  return refusal;
}

}  // namespace pcscf::control
