// What one make of phone sends.
#pragma once

#include <string>
#include <vector>

#include "common/plane/algorithms.hpp"
#include "tools/sim/text/template.hpp"

// clang-format off
#define PCSCF_SIM_SHAPES(X)                                                             \
  /* One entry of Security-Client; REGISTER in clear and in ESP. */                     \
  X(offer) X(clear_register) X(protected_register)                                      \
  X(invite) X(prack) X(update) X(ack) X(bye) X(message)                                 \
  /* 183, 200 to UPDATE, 180, 200 to INVITE without and with SDP, any other status. */  \
  X(progress) X(updated) X(ringing) X(answer) X(answer_with_sdp) X(reply)
// clang-format on

namespace pcscf::sim {

struct Profile {
  std::string name;
  /// In the order of Security-Client.
  std::vector<AlgorithmPair> algorithms;
  std::string offer_separator;

#define PCSCF_SIM_SHAPE(name) Template name;
  PCSCF_SIM_SHAPES(PCSCF_SIM_SHAPE)
#undef PCSCF_SIM_SHAPE
};

/// A VoLTE phone of no particular make. Its messages are the benchmark's.
Profile generic_profile();

/// The registrar's 401 and 200.
const Template& challenge_template();
const Template& registered_template();

}  // namespace pcscf::sim
