// The phone's side of security mechanism agreement (RFC 3329, TS 33.203 7.2 and annex H).
#pragma once

#include <optional>

#include "common/plane/sa_set.hpp"
#include "common/secret/random.hpp"
#include "control/sip/message.hpp"
#include "tools/sim/text/profile.hpp"

namespace pcscf::sim {

/// A new client port and new SPIs. The server port of `last` stays, if it has one.
ProtectedPorts next_offer(const ProtectedPorts& last, Random& random);
void write_security_client(const Profile& profile, const ProtectedPorts& offer, sip::Writer& out);

struct Choice {
  AlgorithmPair algorithms;
  ProtectedPorts pcscf;
};

/// Of the entries of Security-Server that are complete and in `supported`, the first with the highest q.
std::optional<Choice> choose_mechanism(const sip::MessageIndex& challenge, std::span<const AlgorithmPair> supported);

}  // namespace pcscf::sim
