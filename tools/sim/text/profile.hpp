// What one make of phone sends, and how.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/plane/algorithms.hpp"
#include "tools/sim/tcp/syn_policy.hpp"
#include "tools/sim/text/template.hpp"

// clang-format off
#define PCSCF_SIM_SHAPES(X)                                                             \
  /* One entry of Security-Client; REGISTER in clear and in ESP. */                     \
  X(offer) X(clear_register) X(protected_register)                                      \
  /* Empty for a phone that does not subscribe to its registration state. */            \
  X(subscribe)                                                                          \
  /* A Call-ID, and the URI by which a number of the simulated core is dialled. */      \
  X(call_id) X(dial)                                                                    \
  X(invite) X(prack) X(update) X(ack) X(bye) X(message)                                 \
  /* 183, 200 to UPDATE, 180, 200 to INVITE without and with SDP, any other status. */  \
  X(progress) X(updated) X(ringing) X(answer) X(answer_with_sdp) X(reply)
// clang-format on

namespace pcscf::sim {

/// Numbers from `lowest`, each `stride` after the last, going round within `span`. A large stride makes them look
/// unrelated and still keeps a number from coming back soon.
struct Series {
  uint32_t lowest, span, stride;
};

/// How ports and SPIs are picked.
struct Numbering {
  Series spis{10'000, 80'000, 2};
  /// The server's SPI is the client's plus one, instead of the next of the series.
  bool consecutive_spis = true;
  Series server_ports{40'000, 10'000, 2};
  Series client_ports{40'001, 10'000, 2};
  /// From the server port to the first client port; 0 if they are unrelated.
  int client_offset = 1;
};

struct TransportRule {
  static constexpr uint32_t never = UINT32_MAX;

  /// A larger request goes by TCP.
  uint32_t udp_limit = never;
  /// So does a larger response to a request that came by UDP, with its top Via changed to say so.
  bool moves_responses = false;
  SynPolicy incoming = SynPolicy::accept;
};

enum class BranchStyle : uint8_t { hexadecimal, decimal, dashed };

struct Profile {
  std::string name;
  /// In the order of Security-Client.
  std::vector<AlgorithmPair> algorithms;
  std::string offer_separator = ", ";
  /// The order of Security-Verify's parameters; empty to keep the order of Security-Server.
  std::vector<std::string_view> verify_order;
  std::string verify_separator = ";";
  std::string route_separator = ", ";
  /// The digest parameters of a REGISTER that answers no challenge.
  std::string first_credentials = R"(nonce="", response="")";
  bool prefers_auth_int = false;
  /// Each REGISTER has another From tag.
  bool changes_tag = false;
  uint32_t first_cseq = 1;
  BranchStyle branches = BranchStyle::hexadecimal;
  Numbering numbering;
  TransportRule transport;
  bool sigcomp = false;

#define PCSCF_SIM_SHAPE(name) Template name;
  PCSCF_SIM_SHAPES(PCSCF_SIM_SHAPE)
#undef PCSCF_SIM_SHAPE
};

/// A VoLTE phone of no particular make. Its messages are the benchmark's.
Profile generic_profile();
/// One for each make whose messages are known from public captures.
std::vector<Profile> vendor_profiles();

/// The registrar's 401 and 200.
const Template& challenge_template();
const Template& registered_template();

}  // namespace pcscf::sim
