// How requests and responses make, change and end dialogs (RFC 3261 12, RFC 6665 4.4, RFC 5057).
#include "control/routing/route_set.hpp"
#include "control/session/session_table.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;
using sip::Method;

constexpr uint16_t early_dialog_terminated = 199;  // RFC 6228
constexpr uint16_t no_such_dialog = 481;
constexpr uint32_t default_subscription_seconds = 3600;
// Phones ask for 600,000.
constexpr uint32_t longest_subscription_seconds = 14 * 24 * 3600;

Duration subscription_length(std::string_view seconds) {
  return std::chrono::seconds{
      std::min(sip::parse_seconds(seconds).value_or(default_subscription_seconds), longest_subscription_seconds)};
}

Dialog::Field contact_of(Sender sender) {
  return sender == Sender::ue ? Dialog::Field::ue_contact : Dialog::Field::peer_contact;
}

Sender other(Sender sender) { return sender == Sender::ue ? Sender::peer : Sender::ue; }

}  // namespace

void SessionTable::update(Dialog& dialog, Dialog::Field field, std::string_view value) {
  if (!value.empty() && !dialog.text.set(context_.text_budget, field, value)) context_.count(Counter::limit_text);
}

void SessionTable::on_initial_response(Session& session, const sip::Message& response, std::string_view route_set) {
  const uint16_t status = response.status();
  if (status >= 300) return close(session);
  const bool is_call = session.method == Method::invite;
  if (status < 200 && (response.to.tag.empty() || !is_call)) return;

  const bool originating = session.role == Role::originating;
  const std::string_view charging = response.value(HeaderId::p_charging_function_addresses);
  if (originating && !charging.empty() &&
      !session.text.set(context_.text_budget, Session::Field::charging_function_addresses, charging)) {
    context_.count(Counter::limit_text);
  }

  Dialog* dialog = session.dialogs;
  while (dialog != nullptr && dialog->text[Dialog::Field::responder_tag] != response.to.tag) dialog = dialog->next;
  if (dialog == nullptr) {
    dialog = add_dialog(session, response, route_set);
    if (dialog != nullptr) (is_call ? dialog->call_until : dialog->subscribed_until) = Time::max();
  } else if (!dialog->confirmed) {
    update(*dialog, contact_of(originating ? Sender::peer : Sender::ue), contact_uri(response));
    // RFC 3261 13.2.2.4: a call's 2xx has the last word on the route set. A NOTIFY's stays (RFC 6665 4.4.1).
    // One without even our own entry comes from a callee that copies none, and says nothing.
    if (originating && is_call && status >= 200 && response.has(HeaderId::record_route) &&
        !dialog->text.set(context_.text_budget, Dialog::Field::route_set, route_set)) {
      context_.count(Counter::limit_text);
    }
  }

  if (status == early_dialog_terminated && dialog != nullptr) dialog->call_until = {};
  if (status < 200) return;
  if (dialog != nullptr && !dialog->confirmed) confirm(session, *dialog, response);
  if (std::exchange(session.pending, false)) {
    if (is_call) context_.count(Counter::calls_answered);
    // Other forks may still answer for a while.
    session.forks_until = context_.now + grace(session);
    for (Dialog* fork = session.dialogs; fork != nullptr; fork = fork->next) {
      if (!fork->confirmed) fork->call_until = std::min(fork->call_until, session.forks_until);
    }
  }
  settle(session);
}

void SessionTable::confirm(Session& session, Dialog& dialog, const sip::Message& response) {
  dialog.confirmed = true;
  if (session.method == Method::invite) {
    // Also if the early dialog had ended: a 2xx that crossed a BYE must be acknowledged and hung up.
    dialog.call_until = context_.now + context_.settings.timers.idle_call;
  } else if (dialog.subscribed_until == Time::max()) {
    // Otherwise a NOTIFY came first, and its word counts.
    dialog.subscribed_until = {};
    note_success(session, dialog, response);
  }
}

void SessionTable::note_success(Session& session, Dialog& dialog, const sip::Message& response) {
  const Time now = context_.now;
  if (dialog.confirmed && dialog.call_until > now && !dialog.timed && !dialog.released)
    dialog.call_until = now + context_.settings.timers.idle_call;

  // A subscription outlasts its time by enough for the NOTIFY that ends it. A REFER's gets its time from a NOTIFY.
  if (response.method() == Method::subscribe) {
    dialog.subscribed_until = now + subscription_length(response.value(HeaderId::expires)) + grace(session);
  } else if (response.method() == Method::refer && !sip::same_word(response.value(HeaderId::refer_sub), "false")) {
    dialog.subscribed_until = std::max(dialog.subscribed_until, now + grace(session));
  }
}

void SessionTable::on_dialog_request(const Match& match, const sip::Message& request, Sender sender) {
  Dialog& dialog = *match.dialog;
  uint32_t& cseq = sender == Sender::ue ? dialog.ue_cseq : dialog.peer_cseq;
  if (request.cseq.number > cseq) context_.journal.touch(*match.session);
  cseq = std::max(cseq, request.cseq.number);
  if (request.method() != Method::notify) return;

  const sip::TokenWithParams state(request.value(HeaderId::subscription_state));
  const auto expires = sip::find_param(state.params, "expires");
  const Time soon = context_.now + grace(*match.session);
  if (sip::same_word(state.token, "terminated")) {
    // REFERs can put several subscriptions into one dialog; a NOTIFY for another extends it again.
    dialog.subscribed_until =
        match.session->method == Method::subscribe ? Time{} : std::min(dialog.subscribed_until, soon);
  } else if (expires) {
    dialog.subscribed_until = soon + subscription_length(expires->value);
  } else {
    dialog.subscribed_until = std::max(dialog.subscribed_until, soon + subscription_length({}));
  }
  settle(*match.session);
}

void SessionTable::on_dialog_response(const Ue& ue, const sip::Message& response, Sender sender,
                                      std::string_view request_contact) {
  const Match found = match(ue, response, sender);
  if (!found) return;
  Dialog& dialog = *found.dialog;
  const uint16_t status = response.status();
  const Method method = response.method();

  if (status < 300 && refreshes_target(method)) {
    update(dialog, contact_of(sender), request_contact);
    update(dialog, contact_of(other(sender)), contact_uri(response));
  }
  if (status < 200) return;

  const bool challenged = status == 401 || status == 407;
  if (method == Method::bye && !challenged) {
    dialog.call_until = {};
  } else if (status < 300) {
    note_success(*found.session, dialog, response);
  } else if (status == no_such_dialog && (method == Method::subscribe || method == Method::notify)) {
    dialog.subscribed_until = {};
  } else if (status == no_such_dialog && dialog.confirmed && (method == Method::invite || method == Method::update)) {
    // The sender may still hang up.
    dialog.call_until = std::min(dialog.call_until, context_.now + grace(*found.session));
  }
  settle(*found.session);
}

// RFC 4028 8.3: when the timer runs out the state goes, and hanging up is left to the ends.
void SessionTable::set_session_timer(const Match& match, Duration interval) {
  Dialog& dialog = *match.dialog;
  if (!dialog.confirmed || dialog.released || dialog.call_until <= context_.now) return;
  dialog.timed = interval > Duration{0};
  dialog.call_until = context_.now + (dialog.timed ? interval : context_.settings.timers.idle_call);
  arm(*match.session);
}

void SessionTable::set_loss_deadline(Session& session, Time deadline) {
  session.loss_deadline = deadline;
  arm(session);
}

void SessionTable::mark_released(const Match& match) {
  match.dialog->released = true;
  match.dialog->subscribed_until = {};
  match.dialog->call_until = context_.now + grace(*match.session);
  arm(*match.session);
}
void SessionTable::on_dialog_timeout(const Ue& ue, const sip::Message& request, Sender sender) {
  const Match found = match(ue, request, sender);
  if (!found || request.method() != Method::bye) return;
  found.dialog->call_until = {};
  settle(*found.session);
}

}  // namespace pcscf::control
