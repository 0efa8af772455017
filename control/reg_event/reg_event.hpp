// The P-CSCF's subscription to the reg event package (TS 24.229 5.2.3, 5.2.4 and 5.2.5.2). Whatever becomes of it, only
// a NOTIFY changes a registration. After any of these the caller settles the UE, except where it says.
#pragma once

#include "control/procedure_parts.hpp"
#include "control/reg_event/reginfo.hpp"

namespace pcscf::control {

/// Subscribes unless there is a subscription, or nothing to subscribe to.
void ensure_subscription(const ProcedureParts& parts, Ue& ue);
void handle_subscription_due(const ProcedureParts& parts, Ue& ue);

/// These two settle the UE. `response` is null if there was none.
void handle_subscribe_outcome(const ProcedureParts& parts, const ClientTransaction& client,
                              const sip::Message* response);
void handle_own_notify(const ProcedureParts& parts, const Request& request, Ue* ue);

/// Sets when the subscription ends, and when it is refreshed.
void schedule_refresh(const Context& context, Subscription& subscription, Duration granted);

/// Adds, removes and shortens the UE's identities. `ends_subscription` says that the NOTIFY was the last.
void apply_reginfo(const ProcedureParts& parts, Ue& ue, const Reginfo& info, bool ends_subscription);

}  // namespace pcscf::control
