// The policy sessions in the records of a UE and of its sessions.
#pragma once

#include "control/persistence/codec.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::control {

/// A UE's record has its signalling path, and the sessions of its calls in set-up. Those calls do not survive, and
/// their sessions are kept only to be closed.
void write_policy(FieldWriter& out, const ProcedureParts& parts, const Ue& ue);
void write_policy(FieldWriter& out, const ProcedureParts& parts, const Session& session);

/// Each is called only if something was written, and after the rest of its record. The shard is passive.
void read_policy(FieldReader& in, const ProcedureParts& parts, Ue& ue);
void read_policy(FieldReader& in, const ProcedureParts& parts, Session& session);
/// Before a UE's record is read: drops what an earlier one gave the UE itself.
void forget_policy(const ProcedureParts& parts, Ue& ue);

/// Once for each restored UE after activation, before its own and its sessions' timers run.
void resume_policy(const ProcedureParts& parts, Ue& ue);

}  // namespace pcscf::control
