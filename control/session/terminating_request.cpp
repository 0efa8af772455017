// TS 24.229 5.2.6.4.3, .5, .7, .9 and .11.
#include "control/media/media_policy.hpp"
#include "control/policy/call_policy.hpp"
#include "control/proxy/charging.hpp"
#include "control/routing/route_set.hpp"
#include "control/security/screening.hpp"
#include "control/session/supervision.hpp"
#include "control/session/terminating.hpp"
#include "control/ue/identity.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;

// One request's way from the core to a UE.
class Termination {
 public:
  Termination(const ProcedureParts& parts, const Request& request, Ue& ue, const FlowToken& token)
      : parts_(parts),
        context_(parts.context),
        request_(request),
        message_(request.message),
        ue_(ue),
        target_(parts.proxy.target_at(ue, message_.target)),
        splice_(message_) {
    relay_.procedure = Procedure::terminating;
    relay_.ue = parts.ues.handle_of(ue);
    relay_.token = token;
    relay_.in_dialog = !message_.to.tag.empty();
    relay_.dialog_fingerprint = dialog_fingerprint(context_, message_, relay_.in_dialog);
  }

  void run() {
    if (!screen_towards_ue(context_, splice_, message_)) return parts_.proxy.answer(request_, status::bad_request);
    splice_.remove_first_value(HeaderId::route);
    supervise_request(context_.settings, splice_, message_, relay_);
    if (relay_.in_dialog) return forward_in_dialog();
    forward_initial();
  }

 private:
  void refuse(Counter counter, sip::Status status) { parts_.proxy.refuse(request_, {counter, status}); }

  void forward_initial() {
    if (!relay_.token.is_path()) return refuse(Counter::flow_token_forged, status::forbidden);
    const Binding* const binding = ue_.find_binding(relay_.token.binding_key);
    if (binding == nullptr) return parts_.proxy.refuse(request_, refuse_for_missing_ue(context_.settings, message_));
    if (ue_.policy.unreachable) return refuse(Counter::policy_ue_unreachable, status::internal_error);
    if (!check_sdp()) return;

    write_called_identity(*binding);
    const std::string_view identity = scratch_.text();
    std::string_view icid = charging_param(message_, "icid-value");
    if (icid.empty()) icid = make_icid(context_, scratch_);
    if (!remember(identity, icid, {}, Charging::between_operators)) return;

    Session* session = nullptr;
    if (opens_dialog(message_.method())) {
      sip::Writer routes;
      const CorePeer source{{request_.flow.remote.address, message_.via.sent_by.port_or_default()}, std::nullopt};
      session = parts_.sessions.open(
          ue_, message_,
          {Role::terminating, source, icid, identity, join_values(routes, message_, HeaderId::record_route)});
      if (session == nullptr) return refuse(Counter::limit_sessions, status::unavailable);
      relay_.session = parts_.sessions.handle_of(*session);
      session->request_key = request_.key;
      parts_.locator.prepare(routes.text());
      record_route();
      begin_call_policy(parts_, *session, message_);
      add_media_token(parts_, ue_, message_, splice_);
    }
    if (parts_.proxy.forward(request_, splice_, target_, std::move(relay_))) {
      if (message_.method() == sip::Method::invite) context_.count(Counter::calls_terminated);
    } else if (session != nullptr) {
      parts_.sessions.close(*session);
    }
  }

  // The home network says whom it called; the display name is the registered one.
  void write_called_identity(const Binding& binding) {
    const auto called = sip::NameAddr::parse(message_.value(HeaderId::p_called_party_id));
    const auto known = called ? find_identity(ue_, called->uri, Registered::either) : default_identity(binding);
    if (known && !known->registered.display_name.empty()) scratch_ << known->registered.display_name << ' ';
    if (called || known) scratch_ << '<' << (called ? called->uri : known->registered.uri).text << '>';
  }

  void forward_in_dialog() {
    const SessionTable::Match match = parts_.sessions.admit(ue_, message_, Sender::peer);
    if (!match) return refuse(Counter::unknown_dialog, status::does_not_exist);
    if (match.dialog->refuses(message_.method())) return refuse(Counter::released_dialog, status::does_not_exist);
    if (!match.session->emergency && !check_sdp()) return;
    if (request_waits_for_server(parts_, request_, *match.session, Sender::peer)) return;
    add_media_token(parts_, ue_, message_, splice_);

    relay_.priority = match.session->emergency;
    const bool refreshes = refreshes_target(message_.method());
    if (refreshes) record_route();
    const std::string_view icid = charging_param(message_, "icid-value");
    if (!remember({}, icid.empty() ? match.session->text[Session::Field::icid] : icid,
                  refreshes ? contact_uri(message_) : "", match.session->charging)) {
      return;
    }
    if (parts_.proxy.forward(request_, splice_, target_, std::move(relay_))) {
      track_request(parts_, match, message_, Sender::peer);
    }
  }

  // These two return false if the request was refused.
  bool check_sdp() {
    auto refusal = check_media(context_.settings, message_, scratch_);
    if (!refusal) refusal = check_ue_bandwidth(parts_, ue_, message_, Sender::peer, scratch_);
    if (refusal) parts_.proxy.refuse(request_, *refusal);
    return !refusal;
  }

  bool remember(std::string_view identity, std::string_view icid, std::string_view contact, Charging charging) {
    const std::string_view vector = write_response_vector(context_, scratch_, message_, icid, charging);
    if (scratch_.overflowed()) {
      refuse(Counter::sip_too_large, status::too_large);
      return false;
    }
    const bool stored = relay_.text.assign(context_.text_budget, {identity, vector, contact});
    if (!stored) refuse(Counter::limit_text, status::unavailable);
    return stored;
  }

  void record_route() {
    const HeaderId below = message_.has(HeaderId::record_route) ? HeaderId::record_route : HeaderId::from;
    sip::Writer& out = splice_.insert_above(below) << "Record-Route: ";
    write_access_record_route(out, context_, target_.peer.flow, target_.peer.coding);
    out << "\r\n";
    relay_.record_routed = true;
    const auto route = sip::NameAddr::parse(message_.first_value(HeaderId::route));
    relay_.outbound = route && sip::find_param(route->uri.params, "ob");
  }

  const ProcedureParts& parts_;
  Context& context_;
  const Request& request_;
  const sip::Message& message_;
  Ue& ue_;
  Target target_;
  Relay relay_;
  sip::Splice splice_;
  sip::Writer scratch_;
};

}  // namespace

// TS 24.229 5.2.6.4.1: 404 is what sets off P-CSCF restoration in the S-CSCF.
Refusal refuse_for_missing_ue(const Settings& settings, const sip::Message& request) {
  const bool restores =
      is_initial(request) && (settings.core.pcscf_restoration || request.has(HeaderId::restoration_info));
  return {Counter::flow_gone, restores ? status::not_found : status::flow_failed};
}
void handle_terminating_request(const ProcedureParts& parts, const Request& request, Ue& ue, const FlowToken& token) {
  if (!request_waits_its_turn(parts, request, ue, Sender::peer)) Termination(parts, request, ue, token).run();
}

}  // namespace pcscf::control
