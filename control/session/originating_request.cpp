// TS 24.229 5.2.6.3.3, .5, .7, .9 and .11.
#include "control/compression/negotiation.hpp"
#include "control/emergency/emergency.hpp"
#include "control/media/media_policy.hpp"
#include "control/policy/call_policy.hpp"
#include "control/proxy/charging.hpp"
#include "control/routing/route_set.hpp"
#include "control/security/access_info.hpp"
#include "control/security/screening.hpp"
#include "control/session/originating.hpp"
#include "control/session/origination.hpp"
#include "control/session/supervision.hpp"

namespace pcscf::control {
namespace {

// All that a UE may do in a dialog with no Contact to hold its Request-URI to.
bool only_completes_or_ends(sip::Method method) {
  return method == sip::Method::ack || method == sip::Method::prack || method == sip::Method::bye;
}

}  // namespace

void handle_originating_request(const ProcedureParts& parts, const Request& request, Ue& ue) {
  ue.policy.unreachable = false;
  if (!request_waits_its_turn(parts, request, ue, Sender::ue)) Origination(parts, request, ue).run();
}

Origination::Origination(const ProcedureParts& parts, const Request& request, Ue& ue)
    : parts_(parts), context_(parts.context), request_(request), message_(request.message), ue_(ue), splice_(message_) {
  relay_.procedure = Procedure::originating;
  relay_.ue = parts.ues.handle_of(ue);
  relay_.token.ue_key = ue.key;
}

void Origination::run() {
  if (!screen_from_ue(context_, splice_, message_, ue_.privileged))
    return parts_.proxy.answer(request_, status::bad_request);
  const Settings& settings = context_.settings;
  if (settings.security.provide_access_info)
    write_access_info(splice_.append_headers(), settings.security, ue_.address);
  supervise_request(settings, splice_, message_, relay_);

  if (!is_initial(message_)) return forward_in_dialog();
  const std::string_view urn = emergency_urn(settings.emergency, message_.target);
  if (!urn.empty()) return forward_emergency(urn);
  forward_initial();
}

void Origination::forward_initial() {
  if (ue_.is_anonymous()) return context_.count(Counter::unregistered_source);
  const auto originator = Originator::of(context_, ue_, message_, Registered::normally);
  if (!originator) {
    return refuse(ue_.bindings != nullptr ? Counter::emergency_registration_misused : Counter::unregistered_source,
                  status::forbidden);
  }
  const Binding& binding = *originator->served.binding;
  const std::string_view service_route = binding.text[Binding::Field::service_route];
  if (!check_route(service_route, message_.method() == sip::Method::other) || !check_sdp()) return;

  // 5.2.6.3.3 steps 3 and 3A.
  const CoreSettings& core = context_.settings.core;
  const std::vector<NextHop>& first = binding.through_atcf ? core.atcf : core.ibcf;
  std::string_view routes = service_route;
  if (!first.empty()) {
    write_route(scratch_, first.front());
    routes = (scratch_ << (service_route.empty() ? "" : ", ") << service_route).text();
  }
  set_route(splice_, message_, routes);
  send_initial(parts_.proxy.target_by_routes(routes, binding.registrar, message_.call_id), &*originator,
               Charging::between_operators);
}

void Origination::send_initial(const Target& target, const Originator* originator, Charging charging) {
  const size_t identity_begin = scratch_.size();
  if (originator != nullptr) {
    originator->write_headers(splice_.append_headers(), message_, ue_.privileged);
    originator->served.write(scratch_);
    relay_.token.binding_key = originator->served.binding->key;
  }
  const std::string_view identity = scratch_.text().substr(identity_begin);
  const std::string_view icid = make_icid(context_, scratch_);
  write_request_vector(context_, splice_.append_headers(), icid, charging);

  Session* session = nullptr;
  if (opens_dialog(message_.method())) {
    session = parts_.sessions.open(
        ue_, message_,
        {Role::originating, {target.peer.flow.remote}, icid, identity, {}, relay_.emergency.initial, charging});
    if (session == nullptr) return refuse(Counter::limit_sessions, status::unavailable);
    relay_.session = parts_.sessions.handle_of(*session);
    begin_call_policy(parts_, *session, message_);
    record_route(target, session->text[Session::Field::initiator_contact]);
  }
  if (parts_.proxy.forward(request_, splice_, target, std::move(relay_))) {
    if (message_.method() == sip::Method::invite) context_.count(Counter::calls_originated);
    if (session != nullptr) session->request_key = request_.key;
  } else if (session != nullptr) {
    parts_.sessions.close(*session);
  }
}

void Origination::forward_in_dialog() {
  const SessionTable::Match match = parts_.sessions.admit(ue_, message_, Sender::ue);
  if (!match) return refuse(Counter::foreign_dialog, status::forbidden);
  if (match.dialog->refuses(message_.method())) return refuse(Counter::released_dialog, status::does_not_exist);
  const Session& session = *match.session;
  const std::string_view route_set = match.dialog->text[Dialog::Field::route_set];
  if (!check_route(route_set, false) || (!session.emergency && !check_sdp())) return;
  if (match.dialog->text[Dialog::Field::peer_contact].empty() && !only_completes_or_ends(message_.method())) {
    return refuse(Counter::foreign_target, status::forbidden);
  }
  if (request_waits_for_server(parts_, request_, session, Sender::ue)) return;
  set_route(splice_, message_, route_set);

  const Target target = aim_at_peer(match);
  sip::Writer& added = splice_.append_headers();
  write_request_vector(context_, added, session.text[Session::Field::icid], session.charging,
                       access_charging_for(parts_, ue_, message_));
  if (session.emergency) write_emergency_priority(added, context_.settings.emergency);
  relay_.in_dialog = true;
  relay_.priority = session.emergency;
  if (refreshes_target(message_.method())) {
    const std::string_view contact = contact_uri(message_);
    record_route(target, contact);
    if (contact != match.dialog->text[Dialog::Field::ue_contact] &&
        !relay_.text.set(context_.text_budget, Relay::Field::contact, contact)) {
      return refuse(Counter::limit_text, status::unavailable);
    }
  }
  if (parts_.proxy.forward(request_, splice_, target, std::move(relay_)))
    track_request(parts_, match, message_, Sender::ue);
}

// Past the route set a request goes by its Request-URI, so a UE that chose it could reach anything in the core.
Target Origination::aim_at_peer(const SessionTable::Match& match) {
  const std::string_view contact = match.dialog->text[Dialog::Field::peer_contact];
  const bool is_contact = contact == message_.request_uri();
  const auto peer = is_contact ? message_.target : sip::Uri::parse(contact);
  if (peer && !is_contact) {
    if (!sip::equivalent(*peer, message_.target)) context_.count(Counter::foreign_target);
    splice_.replace(message_.request_uri()) << peer->without_headers();
  }
  return parts_.proxy.target_in_dialog(match.dialog->text[Dialog::Field::route_set], peer, match.session->first_hop,
                                       message_.call_id);
}

bool Origination::check_route(std::string_view expected, bool allow_extra) {
  const RouteVerdict verdict = judge_route(context_.settings, message_, expected, allow_extra);
  if (verdict == RouteVerdict::core_only) {
    refuse(Counter::core_route_from_ue, status::forbidden);
    return false;
  }
  if (verdict == RouteVerdict::foreign && !context_.settings.overwrite_wrong_route) {
    refuse(Counter::foreign_route, status::bad_request);
    return false;
  }
  if (verdict == RouteVerdict::foreign) context_.count(Counter::foreign_route);
  return true;
}

bool Origination::check_sdp() {
  auto refusal = check_media(context_.settings, message_, scratch_);
  if (!refusal) refusal = check_ue_bandwidth(parts_, ue_, message_, Sender::ue, scratch_);
  if (refusal) parts_.proxy.refuse(request_, *refusal);
  return !refusal;
}

void Origination::record_route(const Target& target, std::string_view contact) {
  const auto uri =
      sip::mentions(contact, ";ob") || sip::mentions(contact, ";comp") ? sip::Uri::parse(contact) : std::nullopt;
  if (uri) relay_.contact_coding = coding_of_request(context_.settings, ue_, uri->params);
  sip::Writer& out = splice_.insert_above(sip::HeaderId::from) << "Record-Route: ";
  write_core_record_route(out, FlowToken::sign(context_.token_key, ue_.key), target.sent_by,
                          uri && sip::find_param(uri->params, "ob"));
  out << "\r\n";
  relay_.record_routed = true;
}

}  // namespace pcscf::control
