#include "control/release/own_requests.hpp"

#include "control/proxy/charging.hpp"

namespace pcscf::control {
namespace {

// Without an `order` it is the ACK.
bool send_in_dialog(const ProcedureParts& parts, const SessionTable::Match& match, Sender sender,
                    const ReleaseOrder* order) {
  const Session& session = *match.session;
  Dialog& dialog = *match.dialog;
  const bool to_ue = sender == Sender::peer;
  const std::string_view call_id = session.text[Session::Field::call_id];
  const std::string_view route_set = dialog.text[Dialog::Field::route_set];
  const auto contact = sip::Uri::parse(dialog.text[to_ue ? Dialog::Field::ue_contact : Dialog::Field::peer_contact]);
  const Target target = to_ue ? parts.proxy.target_at(*session.ue, contact.value_or(sip::Uri{}))
                              : parts.proxy.target_in_dialog(route_set, contact, session.first_hop, call_id);

  sip::Writer out;
  const std::string_view method = order != nullptr ? "BYE" : "ACK";
  out << method << ' ';
  // A GRUU leads to the registrar, not to the UE.
  if (!contact || (to_ue && sip::find_param(contact->params, "gr"))) {
    out << "sip:" << target.peer.flow.remote;
  } else {
    out << contact->without_headers();
  }
  out << " SIP/2.0\r\n";
  if (!to_ue && !route_set.empty()) out << "Route: " << route_set << "\r\n";

  const bool as_initiator = to_ue == (session.role == Role::terminating);
  out << (as_initiator ? "From: " : "To: ") << session.text[Session::Field::initiator] << "\r\n"
      << (as_initiator ? "To: " : "From: ") << session.text[Session::Field::responder];
  if (const std::string_view tag = dialog.text[Dialog::Field::responder_tag]; !tag.empty()) out << ";tag=" << tag;
  const uint32_t cseq = order == nullptr ? session.initial_cseq : ++(to_ue ? dialog.peer_cseq : dialog.ue_cseq);
  out << "\r\nCall-ID: " << call_id << "\r\nCSeq: " << cseq << ' ' << method << "\r\n";
  if (order != nullptr) write_reason(out, *order);
  if (!to_ue) write_request_vector(parts.context, out, session.text[Session::Field::icid], session.charging);

  if (order == nullptr) return parts.proxy.send_own(out, {cseq, sip::Method::ack}, target, {});
  Relay relay{Procedure::release};
  relay.ue = parts.ues.handle_of(*session.ue);
  return parts.proxy.send_own(out, {cseq, sip::Method::bye}, target, std::move(relay));
}

}  // namespace

void write_reason(sip::Writer& out, const ReleaseOrder& order) {
  const std::string_view ours = order.cause == ReleaseCause::media_policy
                                    ? R"(SIP;cause=488;text="Not Acceptable Here")"
                                    : R"(SIP;cause=503;text="Service Unavailable")";
  out << "Reason: " << (order.access_reason.empty() ? ours : order.access_reason) << "\r\n";
}

bool send_bye(const ProcedureParts& parts, const SessionTable::Match& match, Sender sender, const ReleaseOrder& order) {
  return send_in_dialog(parts, match, sender, &order);
}

void send_ack(const ProcedureParts& parts, const SessionTable::Match& match, Sender sender) {
  send_in_dialog(parts, match, sender, nullptr);
}

}  // namespace pcscf::control
