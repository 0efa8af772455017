// TS 24.229 5.2.6.3.3, .5, .7, .9 and .11.
#include "control/proxy/charging.hpp"
#include "control/routing/route_set.hpp"
#include "control/routing/topology.hpp"
#include "control/security/screening.hpp"
#include "control/session/originating.hpp"
#include "control/ue/identity.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;
using sip::Method;

// RFC 3325 allows two. Each may cost a regular expression, so the rest of a long list is not read.
constexpr size_t max_preferred_identities = 8;

// One request's way from a UE to the core.
class Origination {
 public:
  Origination(const ProcedureParts& parts, const Request& request, Ue& ue)
      : parts_(parts),
        context_(parts.context),
        request_(request),
        message_(request.message),
        ue_(ue),
        splice_(message_) {
    relay_.procedure = Procedure::originating;
    relay_.ue = parts.ues.handle_of(ue);
    relay_.token.ue_key = ue.key;
  }

  void run() {
    if (!screen_from_ue(context_, splice_, message_)) {
      return parts_.proxy.answer(request_, status::bad_request);
    }
    if (message_.to.tag.empty() && !exists_only_in_dialogs(message_.method())) return forward_initial();
    forward_in_dialog();
  }

 private:
  struct Originator {
    Identity served;
    std::optional<Identity> alternative;
  };

  static bool exists_only_in_dialogs(Method method) {
    return method == Method::ack || method == Method::bye || method == Method::prack || method == Method::update ||
           method == Method::info;
  }

  void refuse(Counter counter, sip::Status status) { parts_.proxy.refuse(request_, {counter, status}); }

  void forward_initial() {
    const auto originator = identify();
    if (!originator) return refuse(Counter::unregistered_source, status::forbidden);
    const Binding& binding = *originator->served.binding;
    if (!enforce_route(binding.text[Binding::Field::service_route], message_.method() == Method::other)) return;

    sip::Writer scratch;
    originator->served.write(scratch);
    const std::string_view identity = scratch.text();
    assert_identity(identity, *originator);
    const std::string_view icid = make_icid(context_, scratch);
    write_request_vector(context_, splice_.append_headers(), icid);

    const Target target = parts_.proxy.target_in_core(binding.next_hop);
    Session* session = nullptr;
    if (opens_dialog(message_.method())) {
      session = parts_.sessions.open(ue_, message_, {Role::originating, binding.next_hop, icid, identity, {}});
      if (session == nullptr) return refuse(Counter::limit_sessions, status::unavailable);
      relay_.session = parts_.sessions.handle_of(*session);
      record_route(target, session->text[Session::Field::initiator_contact]);
    }
    if (parts_.proxy.forward(request_, splice_, target, std::move(relay_))) {
      if (message_.method() == Method::invite) context_.count(Counter::calls_originated);
    } else if (session != nullptr) {
      parts_.sessions.close(*session);
    }
  }

  // 5.2.6.3.1. From plays no part, and nothing that the UE wrote becomes an identity unless it is registered.
  std::optional<Originator> identify() {
    std::optional<Originator> originator;
    size_t read = 0;
    for (const std::string_view value : message_.values(HeaderId::p_preferred_identity)) {
      if (++read > max_preferred_identities) break;
      const auto preferred = sip::NameAddr::parse(value);
      const auto identity = preferred ? find_identity(ue_, preferred->uri) : std::nullopt;
      if (!identity) continue;
      if (!originator) {
        originator = Originator{*identity, std::nullopt};
      } else if (identity->registered.uri.text != originator->served.registered.uri.text) {
        originator->alternative = identity;
        break;
      }
    }
    if (originator) return originator;

    if (message_.has(HeaderId::p_preferred_identity) || message_.has(HeaderId::p_asserted_identity)) {
      context_.count(Counter::foreign_identity);
    }
    for (const Binding* binding = ue_.bindings; binding != nullptr; binding = binding->next) {
      if (const auto identity = default_identity(*binding)) return Originator{*identity, std::nullopt};
    }
    return std::nullopt;
  }

  void assert_identity(std::string_view served, const Originator& originator) {
    sip::Writer& out = splice_.append_headers() << "P-Asserted-Identity: " << served;
    if (originator.alternative) originator.alternative->write(out << ", ");
    out << "\r\n";
    if (!originator.served.wildcard_user.empty()) {
      out << "P-Profile-Key: <" << originator.served.registered.uri.text << ">\r\n";
    }
  }

  void forward_in_dialog() {
    const SessionTable::Match match = parts_.sessions.admit(ue_, message_, Sender::ue);
    if (!match) return refuse(Counter::foreign_dialog, status::forbidden);
    const std::string_view route_set = match.dialog->text[Dialog::Field::route_set];
    if (!enforce_route(route_set, false)) return;
    // With no Contact to hold the Request-URI to, the UE may only acknowledge and hang up.
    const Method method = message_.method();
    if (match.dialog->text[Dialog::Field::peer_contact].empty() && method != Method::ack && method != Method::prack &&
        method != Method::bye) {
      return refuse(Counter::foreign_target, status::forbidden);
    }

    const Target target = parts_.proxy.target_in_core(aim_at_peer(match, route_set));
    write_request_vector(context_, splice_.append_headers(), match.session->text[Session::Field::icid]);
    relay_.in_dialog = true;
    if (refreshes_target(message_.method())) {
      const std::string_view contact = contact_uri(message_);
      record_route(target, contact);
      if (contact != match.dialog->text[Dialog::Field::ue_contact] &&
          !relay_.text.set(context_.text_budget, Relay::Field::contact, contact)) {
        return refuse(Counter::limit_text, status::unavailable);
      }
    }
    if (parts_.proxy.forward(request_, splice_, target, std::move(relay_))) {
      parts_.sessions.on_dialog_request(match, message_, Sender::ue);
    }
  }

  // Past the route set a request goes by its Request-URI, so a UE that chose it could reach anything in the core.
  NextHop aim_at_peer(const SessionTable::Match& match, std::string_view route_set) {
    const std::string_view contact = match.dialog->text[Dialog::Field::peer_contact];
    const bool is_contact = contact == message_.request_uri();
    const auto peer = is_contact ? message_.target : sip::Uri::parse(contact);
    if (peer && !is_contact) {
      if (!sip::equivalent(*peer, message_.target)) context_.count(Counter::foreign_target);
      splice_.replace(message_.request_uri()) << contact.substr(0, contact.size() - peer->headers.size());
    }
    const NextHop& fallback = match.session->first_hop;
    if (!route_set.empty()) return next_hop_for(context_.settings, route_set, fallback);
    return peer ? next_hop_for(context_.settings, *peer, fallback) : fallback;
  }

  // Returns false if the request was refused.
  bool enforce_route(std::string_view expected, bool allow_extra) {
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
    set_route(splice_, message_, expected);
    return true;
  }

  void record_route(const Target& target, std::string_view contact) {
    const auto uri = sip::mentions(contact, ";ob") ? sip::Uri::parse(contact) : std::nullopt;
    sip::Writer& out = splice_.insert_above(HeaderId::from) << "Record-Route: ";
    write_core_record_route(out, FlowToken::sign(context_.token_key, ue_.key), target.sent_by,
                            uri && sip::find_param(uri->params, "ob"));
    out << "\r\n";
    relay_.record_routed = true;
  }

  const ProcedureParts& parts_;
  Context& context_;
  const Request& request_;
  const sip::Message& message_;
  Ue& ue_;
  Relay relay_;
  sip::Splice splice_;
};

}  // namespace

void handle_originating_request(const ProcedureParts& parts, const Request& request, Ue& ue) {
  Origination(parts, request, ue).run();
}

}  // namespace pcscf::control
