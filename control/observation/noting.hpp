// Writes what happens to UEs into the shard's logbook, from which `diagnose` explains it.
#pragma once

#include <string_view>

#include "control/context.hpp"

namespace pcscf::sip {
class Message;
}

namespace pcscf::control {

struct Admission;
struct ClientTransaction;
struct ProcedureParts;
struct Refusal;
struct Request;
struct SaSet;
struct Ue;
class Proxy;
class UeTable;

/// We have ended or failed a call of `ue` other than by Proxy::refuse or Proxy::fail, which make their own note.
/// The caller counts it.
void note_call_failure(Context& context, const Ue& ue, Counter reason, std::string_view detail = {});
/// Counts and notes a message that gets no answer.
void drop(Context& context, UeTable& ues, const Flow& flow, const sip::Message& message, Counter reason);

void note_refusal(Context& context, UeTable& ues, const Request& request, const Refusal& refusal);
void note_refusal(Context& context, const UeTable& ues, const Proxy& proxy, const ClientTransaction& client,
                  const Refusal& refusal);
/// Any response to a request that we forwarded.
void note_response(const ProcedureParts& parts, const ClientTransaction& client, const sip::Message& response);
void note_no_response(const ProcedureParts& parts, const ClientTransaction& client);

void note_register(Context& context, const Request& request, const Admission& admission);
void note_repeated_register(const ProcedureParts& parts, const Request& request);
/// `set` is null without IPsec.
void note_challenge(const ProcedureParts& parts, const ClientTransaction& client, const SaSet* set);
void note_challenge_expired(Context& context, const Ue& ue);
/// A 2xx to a REGISTER that neither makes nor refreshes a registration.
void note_no_grant(const ProcedureParts& parts, const ClientTransaction& client, const sip::Message& response);
void note_registered(Context& context, const Ue& ue, const sip::Message& response);
/// Counts and notes it.
void count_registration_end(Context& context, const Ue& ue, Counter reason);

}  // namespace pcscf::control
