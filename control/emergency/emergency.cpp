#include "control/emergency/emergency.hpp"

#include "control/media/body.hpp"
#include "control/media/sdp.hpp"
#include "control/proxy/alternative_service.hpp"

namespace pcscf::control {
namespace {

constexpr std::string_view any_emergency = "urn:service:sos";

// An unknown subtype loses its parts from the right until it is known (RFC 5031 4.1).
std::string_view known_urn(const EmergencySettings& settings, std::string_view urn) {
  if (!sip::same_word(urn.substr(0, urn.find('.')), any_emergency)) return {};
  for (; urn.size() > any_emergency.size(); urn = urn.substr(0, urn.rfind('.'))) {
    for (const std::string& known : settings.urns) {
      if (sip::same_word(known, urn)) return known;
    }
  }
  return any_emergency;
}

bool is_in_foreign_cell(const EmergencySettings& settings, const sip::MessageIndex& request) {
  if (settings.local_plmns.empty()) return false;
  const sip::TokenWithParams access(request.first_value(sip::HeaderId::p_access_network_info));
  const auto cell = sip::find_param(access.params, "utran-cell-id-3gpp");
  return cell && std::ranges::none_of(settings.local_plmns, [&cell](const std::string& plmn) {
           return sip::unquote(cell->value).starts_with(plmn);
         });
}

// RFC 7195 5.2.2.
bool asks_for_circuit(const sip::MessageIndex& request) {
  const auto offer = sdp::Description::parse(SdpBodies(request).session());
  return offer && std::ranges::any_of(offer->media(), [](const sdp::Media& media) {
           return media.port != 0 && media.protocol == "PSTN";
         });
}

}  // namespace

std::string_view emergency_urn(const EmergencySettings& settings, const sip::Uri& target) {
  if (target.scheme == sip::Scheme::urn) return known_urn(settings, target.text);
  const std::string_view dialled = target.user.substr(0, target.user.find(';'));
  for (const EmergencyNumber& number : settings.numbers) {
    if (sip::same_number(number.digits, dialled)) return number.urn;
  }
  return {};
}

bool is_emergency_request(const EmergencySettings& settings, const sip::Message& request) {
  return request.is_request() && is_initial(request) && !emergency_urn(settings, request.target).empty();
}

bool is_emergency_registration(const sip::MessageIndex& request) {
  const std::string_view value = request.first_value(sip::HeaderId::contact);
  const auto contact = sip::mentions(value, ";sos") ? sip::NameAddr::parse(value) : std::nullopt;
  return contact && sip::find_param(contact->uri.params, "sos");
}

bool must_call_elsewhere(const EmergencySettings& settings, const sip::MessageIndex& request) {
  return is_in_foreign_cell(settings, request) || asks_for_circuit(request);
}

Refusal redirect_emergency(const Context& context, Counter reason, const FlowToken& registration, std::string_view urn,
                           sip::Writer& scratch) {
  const EmergencySettings& settings = context.settings.emergency;
  Refusal refusal{reason, status::alternative_service};
  const size_t begin = scratch.size();
  if (settings.urn_in_redirect) refusal.headers = (scratch << "Contact: <" << urn << ">\r\n").text().substr(begin);
  const std::string_view action = reason == Counter::emergency_needs_registration ? "emergency-registration" : "";
  return with_alternative_service(context, refusal, registration, {"emergency", settings.redirect_reason, action},
                                  scratch);
}

void write_emergency_priority(sip::Writer& out, const EmergencySettings& settings) {
  if (!settings.resource_priority.empty()) out << "Resource-Priority: " << settings.resource_priority << "\r\n";
}

}  // namespace pcscf::control
