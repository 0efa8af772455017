// Which offer and answer hold in one dialog, whichever messages brought them (RFC 3264, RFC 6337).
#pragma once

#include "common/memory/stored_text.hpp"
#include "control/policy/derivation.hpp"
#include "control/sip/fields.hpp"

namespace pcscf::control {

struct Context;

/// Names a transaction within its dialog.
struct TransactionName {
  uint32_t cseq = 0;
  sip::Method method = sip::Method::other;
  bool from_ue = false;

  bool operator==(const TransactionName&) const = default;
};

/// An offer in a request is not kept here: it is in its transaction, and so goes when that fails. Each `on_*` returns
/// whether `agreed` has changed or was agreed anew.
class OfferAnswer {
 public:
  /// A request with SDP.
  bool on_request(Context& context, const TransactionName& name, std::string_view sdp);
  /// A 1xx or 2xx with SDP. `offer` is the request's SDP, or empty. With `may_fail`, `on_failure` can undo it.
  bool on_response(Context& context, const TransactionName& name, std::string_view offer, std::string_view sdp,
                   bool may_fail);
  void on_success(const TransactionName& name);
  bool on_failure(const TransactionName& name);

  /// Whether SDP in this request is an answer.
  bool awaits_answer_in(const TransactionName& name) const;
  bool is_agreed() const { return !present_.text[End::ue].empty(); }
  policy::SdpPair agreed() const { return {present_.text[End::ue], present_.text[End::peer], present_.ue_offered}; }
  /// False if there is no room for the text.
  bool agree(Context& context, const policy::SdpPair& pair);

 private:
  enum class End : uint8_t { ue, peer, count };
  struct Agreement {
    StoredFields<End> text;
    bool ue_offered = true;
  };

  Agreement present_;
  /// What held before the re-INVITE `undoable_`.
  Agreement earlier_;
  TransactionName undoable_;
  /// The offer in a response to the INVITE `offered_in_`.
  StoredText open_offer_;
  TransactionName offered_in_;
  /// The transaction that made `present_`, and the latest INVITE whose own exchange is complete.
  TransactionName agreed_in_;
  TransactionName settled_invite_;
};

}  // namespace pcscf::control
