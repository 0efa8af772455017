// The phone's side of security mechanism agreement (RFC 3329, TS 33.203 7.2 and annex H).
#pragma once

#include <optional>

#include "common/plane/sa_set.hpp"
#include "common/secret/random.hpp"
#include "control/sip/message.hpp"
#include "tools/sim/text/profile.hpp"

namespace pcscf::sim {

/// The ports and SPIs of an initial registration. They follow those of `last`, if it has any.
ProtectedPorts first_offer(const Numbering& numbering, const ProtectedPorts& last, Random& random);
/// A new client port and new SPIs. The server port stays.
ProtectedPorts next_offer(const Numbering& numbering, const ProtectedPorts& last);
void write_security_client(const Profile& profile, const ProtectedPorts& offer, EspMode mode, sip::Writer& out);
/// The Security-Server of `challenge`, in the profile's order and spacing.
void write_security_verify(const Profile& profile, const sip::MessageIndex& challenge, sip::Writer& out);

struct Choice {
  AlgorithmPair algorithms;
  ProtectedPorts pcscf;
};

/// Of the entries of Security-Server that are complete and in `supported`, the first with the highest q.
std::optional<Choice> choose_mechanism(const sip::MessageIndex& challenge, std::span<const AlgorithmPair> supported,
                                       EspMode mode = EspMode::transport);

}  // namespace pcscf::sim
