// The sessions of one shard, kept in step with the messages that pass (TS 24.229 5.2.6.3 and 5.2.6.4).
#pragma once

#include "control/context.hpp"
#include "control/session/session.hpp"
#include "control/sip/message.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {

/// Who sent a request, or the request that a response answers.
enum class Sender : uint8_t { ue, peer };

/// The URI of the first Contact, or empty.
std::string_view contact_uri(const sip::MessageIndex& message);

class SessionTable {
 public:
  struct Opening {
    Role role;
    CorePeer first_hop;
    std::string_view icid;
    std::string_view identity;
    std::string_view route_set;
    bool emergency = false;
    Charging charging = Charging::between_operators;
  };

  struct Match {
    Session* session = nullptr;
    Dialog* dialog = nullptr;

    explicit operator bool() const { return dialog != nullptr; }
  };

  explicit SessionTable(Context& context);

  /// Null when there is no room.
  Session* open(Ue& ue, const sip::Message& request, const Opening& opening);
  void close(Session& session);
  void discard_all(Ue& ue);
  void discard_subscriptions(Ue& ue);
  static bool has_emergency_call(const Ue& ue);

  Session* find(Handle<Session> handle) const { return sessions_.find(handle); }
  Handle<Session> handle_of(const Session& session) const { return sessions_.handle_of(session); }
  const Pool<Session>& pool() const { return sessions_; }
  uint32_t size() const { return sessions_.size(); }
  uint32_t dialog_count() const { return dialogs_.size(); }

  /// The live dialog of `ue` that `message` is in. Only the UE's own sessions are searched, so it can reach no other.
  /// For a NOTIFY that may make a dialog there is the session alone.
  Match match(const Ue& ue, const sip::Message& message, Sender sender) const;
  /// The same, making that dialog.
  Match admit(const Ue& ue, const sip::Message& request, Sender sender);

  /// `route_set` is the one that a response to a UE's request gives.
  void on_initial_response(Session& session, const sip::Message& response, std::string_view route_set);
  void on_dialog_request(const Match& match, const sip::Message& request, Sender sender);
  void on_dialog_response(const Ue& ue, const sip::Message& response, Sender sender, std::string_view request_contact);
  void on_dialog_timeout(const Ue& ue, const sip::Message& request, Sender sender);

  /// An INVITE or UPDATE has succeeded. An `interval` of 0 means that the call has no session timer.
  void set_session_timer(const Match& match, Duration interval);
  /// These two close no session, so that one who walks a UE's sessions may call them.
  void set_loss_deadline(Session& session, Time deadline);
  void mark_released(const Match& match);

  /// Each is empty, for a record to fill in. Null when there is no room.
  Session* restore(Ue& ue);
  Dialog* restore_dialog(Session& session);
  /// After any change: sets the timer, and returns when the last dialog ends.
  Time arm(Session& session);

  /// `on_overdue` is called with each call that is past a deadline, and must move it.
  template <class Callback>
  void on_time(Callback on_overdue) {
    wheel_.advance(context_.now, [&](uint32_t slot) {
      Session& session = sessions_.at(slot);
      if (std::min(session.loss_deadline, session.life_deadline) <= context_.now) on_overdue(session);
      if (!settle(session)) context_.count(Counter::sessions_expired);
    });
  }

 private:
  Dialog* add_dialog(Session& session, const sip::Message& from_responder, std::string_view route_set);
  void confirm(Session& session, Dialog& dialog, const sip::Message& response);
  void note_success(Session& session, Dialog& dialog, const sip::Message& response);
  void update(Dialog& dialog, Dialog::Field field, std::string_view value);
  Duration grace(const Session& session) const;
  /// Closes the session if nothing in it is alive, or else sets its timer. Returns whether it is still there.
  bool settle(Session& session);

  Context& context_;
  TimerWheel wheel_;
  Pool<Dialog> dialogs_;
  Pool<Session> sessions_;
};

}  // namespace pcscf::control
