#include "control/observation/noting.hpp"

#include "common/logbook/logbook.hpp"
#include "control/observation/parties.hpp"
#include "control/registration/admission.hpp"

namespace pcscf::control {
namespace {

History* record(Context& context, const std::optional<Subject>& subject, const Incident& incident) {
  Logbook* const logbook = context.output.logbook();
  return logbook != nullptr && subject ? &logbook->record(*subject, incident, context.now) : nullptr;
}

const CounterInfo* info_of(Counter counter) { return &counter_info[static_cast<size_t>(counter)]; }

// A UE that never gets further can then be found by its public identity.
void keep_public_identity(History* history, const Flow& flow, const sip::Message& message) {
  if (history == nullptr || flow.side != Side::access || message.method_name() != "REGISTER") return;
  if (!message.to.uri.text.empty()) history->public_identity.assign(message.to.uri.text);
}

bool is_forwarded(const Relay& relay) {
  return relay.procedure == Procedure::registration || relay.procedure == Procedure::originating ||
         relay.procedure == Procedure::terminating;
}

Incident incident_in(const ClientTransaction& client, Happening what) {
  const std::string_view request = client.message.view();
  return {.what = what,
          .method = request.substr(0, request.find(' ')),
          .from = client.peer.flow.side == Side::core ? Side::access : Side::core};
}

Carriage carriage_of(EspMode mode) { return mode == EspMode::udp_tunnel ? Carriage::esp_in_udp : Carriage::esp; }

}  // namespace

void note_call_failure(Context& context, const Ue& ue, Counter reason, std::string_view detail) {
  record(context, subject_of(ue),
         {.what = Happening::refused, .counter = info_of(reason), .method = "INVITE", .detail = detail});
}

void drop(Context& context, UeTable& ues, const Flow& flow, const sip::Message& message, Counter reason) {
  context.count(reason);
  const Incident incident{.what = Happening::dropped, .counter = info_of(reason), .method = message.method_name()};
  keep_public_identity(record(context, subject_of(context, ues, flow, message), incident), flow, message);
}

void note_refusal(Context& context, UeTable& ues, const Request& request, const Refusal& refusal) {
  const sip::Message& message = request.message;
  const Incident incident{.what = Happening::refused,
                          .counter = info_of(refusal.counter),
                          .method = message.method_name(),
                          .from = request.flow.side,
                          .status = refusal.status.code,
                          .detail = message.fault() ? message.fault().reason : refusal.detail};
  keep_public_identity(record(context, subject_of(context, ues, request.flow, message), incident), request.flow,
                       message);
}

void note_refusal(Context& context, const UeTable& ues, const Proxy& proxy, const ClientTransaction& client,
                  const Refusal& refusal) {
  Incident incident = incident_in(client, Happening::refused);
  incident.counter = info_of(refusal.counter);
  incident.status = refusal.status.code;
  incident.detail = refusal.detail;
  record(context, subject_of(ues, proxy, client), incident);
}

void note_response(const ProcedureParts& parts, const ClientTransaction& client, const sip::Message& response) {
  const uint16_t code = response.status();
  const Relay& relay = client.relay;
  if (code < 200 || relay.in_dialog || !is_forwarded(relay) || !client.awaits_final_response()) return;
  // A challenge or an acceptance is noted once we have taken it.
  if (relay.procedure == Procedure::registration && (code < 300 || code == 401)) return;
  Incident incident = incident_in(client, code < 300 ? Happening::succeeded : Happening::declined);
  incident.status = code;
  if (code >= 300) incident.detail = response.status_and_reason();
  record(parts.context, subject_of(parts.ues, parts.proxy, client), incident);
}

void note_no_response(const ProcedureParts& parts, const ClientTransaction& client) {
  if (!is_forwarded(client.relay)) return;
  Incident incident = incident_in(client, Happening::unanswered);
  const bool located = client.state != TransactionState::locating;
  const std::string peer = located ? client.peer.flow.remote.to_string() : "";
  incident.counter = located ? nullptr : info_of(Counter::core_unreachable);
  incident.detail = peer;
  record(parts.context, subject_of(parts.ues, parts.proxy, client), incident);
}

void note_register(Context& context, const Request& request, const Admission& admission) {
  const RegisterAttempt& attempt = admission.attempt;
  const Incident incident{
      .what = admission.rejects_challenge ? Happening::challenge_rejected : Happening::register_forwarded,
      .method = "REGISTER",
      .carriage = attempt.arrived_on ? carriage_of(attempt.offer.protection.mode) : Carriage::other};
  const Subject subject{request.flow.remote.address, bare_identity(admission.private_identity)};
  keep_public_identity(record(context, subject, incident), request.flow, request.message);
}

void note_repeated_register(const ProcedureParts& parts, const Request& request) {
  record(parts.context, subject_of(parts.context, parts.ues, request.flow, request.message),
         {.what = Happening::register_repeated, .method = "REGISTER"});
}

void note_challenge(const ProcedureParts& parts, const ClientTransaction& client, const SaSet* set) {
  Incident incident{.what = Happening::challenged, .method = "REGISTER", .status = 401};
  sip::Writer detail;
  if (set != nullptr) {
    const AlgorithmPair pair = set->protection.algorithms;
    detail << name(pair.integrity) << '/' << name(pair.cipher) << ", port " << number(set->ue_ports.client) << " to "
           << number(set->local_ports.server) << ", SPI " << number(set->local_ports.server_spi);
    incident.carriage = carriage_of(set->protection.mode);
    incident.detail = detail.text();
  }
  record(parts.context, subject_of(parts.ues, parts.proxy, client), incident);
}

void note_challenge_expired(Context& context, const Ue& ue) {
  record(context, subject_of(ue), {.what = Happening::challenge_expired, .method = "REGISTER"});
}

void note_no_grant(const ProcedureParts& parts, const ClientTransaction& client, const sip::Message& response) {
  record(parts.context, subject_of(parts.ues, parts.proxy, client),
         {.what = Happening::succeeded, .method = "REGISTER", .status = response.status()});
}

void note_registered(Context& context, const Ue& ue, const sip::Message& response) {
  History* const history = record(context, subject_of(ue),
                                  {.what = Happening::registered, .method = "REGISTER", .status = response.status()});
  if (history == nullptr) return;
  sip::Writer joined;
  for (const sip::Header header : response.headers(sip::HeaderId::p_associated_uri)) joined << header.value << ',';
  history->associated_identities.assign(joined.text());
}

void count_registration_end(Context& context, const Ue& ue, Counter reason) {
  context.count(reason);
  record(context, subject_of(ue), {.what = Happening::ended, .counter = info_of(reason)});
}

}  // namespace pcscf::control
