// Which UE a message concerns. This serves explanations only, and believes what a REGISTER claims.
#pragma once

#include <optional>

#include "common/logbook/incident.hpp"
#include "control/sip/message.hpp"
#include "control/transaction/transaction.hpp"
#include "control/ue/ue_table.hpp"

namespace pcscf::control {

class Proxy;

Subject subject_of(const Ue& ue);
/// Both for a message that came from or goes to a UE, or a request that came from the core.
const Ue* ue_of(const Context& context, UeTable& ues, const Flow& flow, const sip::Message& message);
std::optional<Subject> subject_of(const Context& context, UeTable& ues, const Flow& flow, const sip::Message& message);
std::optional<Subject> subject_of(const UeTable& ues, const Proxy& proxy, const ClientTransaction& client);

/// Without the home domain that follows a roamer's.
inline std::string_view bare_identity(std::string_view stored) { return stored.substr(0, stored.find(' ')); }

}  // namespace pcscf::control
