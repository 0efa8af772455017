// SIP's part in SigComp (RFC 3486, RFC 5049, TS 24.229 8.2): what we compress, and how we say that we take it.
#pragma once

#include "control/context.hpp"
#include "control/sip/message.hpp"
#include "control/sip/writer.hpp"
#include "control/ue/ue.hpp"

namespace pcscf::control {

/// Our sigcomp-id: a UUID URN that lasts as long as the key.
std::string make_sigcomp_id(const HashKey& token_key);

/// For the responses to a UE's request. `ue` is null for a stranger.
Coding coding_of_responses(const Settings& settings, const sip::Message& request, const Flow& arrival, const Ue* ue);
/// For a request to the URI with these parameters.
Coding coding_of_request(const Settings& settings, const Ue& ue, std::string_view uri_params);

/// Whether we compress towards the access that a REGISTER names. None if it names none.
std::optional<bool> names_compressed_access(const Settings& settings, const sip::MessageIndex& request);
/// A hash of the UE's sigcomp-id in a REGISTER that has our Via on top. 0 if it has none.
uint32_t sigcomp_id_of(const Context& context, const sip::Message& forwarded);

/// These append the parameters to our Via and to our URI, if `coding` is SigComp.
void mark_via(sip::Writer& out, const Context& context, Coding coding);
void mark_uri(sip::Writer& out, const Context& context, Coding coding);

}  // namespace pcscf::control
