#include "control/policy/offer_answer.hpp"

#include "control/context.hpp"

namespace pcscf::control {

bool OfferAnswer::agree(Context& context, const policy::SdpPair& pair) {
  if (!context.store(present_.text, StoredFields<End>::Values{pair.from_ue, pair.from_peer})) return false;
  present_.ue_offered = pair.ue_offered;
  return true;
}

bool OfferAnswer::awaits_answer_in(const TransactionName& name) const {
  const bool may_answer =
      name.method == sip::Method::prack || (name.method == sip::Method::ack && name.cseq == offered_in_.cseq);
  return may_answer && !open_offer_.view().empty() && name.from_ue == offered_in_.from_ue;
}

bool OfferAnswer::on_request(Context& context, const TransactionName& name, std::string_view sdp) {
  if (!awaits_answer_in(name)) return false;
  const std::string_view offer = open_offer_.view();
  const bool stored = agree(context, name.from_ue ? policy::SdpPair{sdp, offer, false} : policy::SdpPair{offer, sdp});
  open_offer_.clear();
  agreed_in_ = name;
  settled_invite_ = offered_in_;
  return stored;
}

bool OfferAnswer::on_response(Context& context, const TransactionName& name, std::string_view offer,
                              std::string_view sdp, bool may_fail) {
  const bool is_invite = name.method == sip::Method::invite;
  // Once another exchange has followed, an INVITE's responses only repeat what is past.
  if (is_invite ? settled_invite_ == name && agreed_in_ != name : agreed_in_ == name) return false;
  if (agreed_in_ == name && sdp == present_.text[name.from_ue ? End::peer : End::ue]) return false;

  if (may_fail && undoable_ != name &&
      context.store(earlier_.text, StoredFields<End>::Values{present_.text[End::ue], present_.text[End::peer]})) {
    earlier_.ue_offered = present_.ue_offered;
    undoable_ = name;
  }
  if (offer.empty()) {
    if (is_invite && context.store(open_offer_, sdp)) offered_in_ = name;
    return false;
  }
  agreed_in_ = name;
  if (is_invite) settled_invite_ = name;
  return agree(context, name.from_ue ? policy::SdpPair{offer, sdp} : policy::SdpPair{sdp, offer, false});
}

void OfferAnswer::on_success(const TransactionName& name) {
  if (undoable_ != name) return;
  undoable_ = {};
  earlier_.text.clear();
}

bool OfferAnswer::on_failure(const TransactionName& name) {
  if (offered_in_ == name) open_offer_.clear();
  if (undoable_ != name) return false;
  const bool differs =
      earlier_.text[End::ue] != present_.text[End::ue] || earlier_.text[End::peer] != present_.text[End::peer];
  std::swap(present_, earlier_);
  on_success(name);
  return differs;
}

}  // namespace pcscf::control
