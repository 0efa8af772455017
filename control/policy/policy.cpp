#include "control/policy/policy.hpp"

#include "control/policy/call_steps.hpp"
#include "control/policy/signalling_path.hpp"

namespace pcscf::control {

Policy::Policy(const ProcedureParts& procedure_parts)
    : parts(procedure_parts),
      context(parts.context),
      sessions(context),
      wheel(context.now),
      calls(context.settings.limits.dialogs),
      identities(parts, sessions) {
  context.policy = this;
}

void Policy::on_answer(policy::Answer answer) {
  PolicySession* const session = sessions.take_answer(answer);
  if (session == nullptr) return;
  if (session->purpose == policy::Purpose::identities) return identities.on_answer(*session, answer);
  if (context.passive) return;
  if (session->purpose == policy::Purpose::signalling) return on_path_answer(*this, *session, answer);
  on_call_answer(*this, *calls.find(session->call), *session, answer);
}

bool Policy::on_notice(const policy::Notice& notice) {
  PolicySession* const session = sessions.find(notice.id);
  if (session == nullptr) return false;
  context.count(Counter::policy_notices);
  if (session->close_by || context.passive) return true;
  if (notice.event == policy::Event::aborted) session->aborted = true;
  if (session->purpose == policy::Purpose::signalling) {
    on_path_notice(*this, *session, notice);
  } else if (session->purpose == policy::Purpose::call) {
    on_call_notice(*this, *calls.find(session->call), notice);
  }
  return true;
}

void Policy::on_time() {
  const auto on_due = [this](PolicySession& session) {
    if (session.purpose == policy::Purpose::signalling) return ask_for_path(*this, session);
    ask_again(*this, *calls.find(session.call));
  };
  sessions.on_time(on_due, [this](const policy::Answer& answer) { on_answer(answer); });
  wheel.advance(context.now, [this](uint32_t slot) { resume_call(*this, calls.at(slot)); });
}

}  // namespace pcscf::control
