// What the Rx client counts.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::rx {

// clang-format off
#define PCSCF_RX_COUNTERS(X) \
  X(rx_peers_up, gauge, "Diameter peers that take requests.") \
  X(rx_requests_pending, gauge, "AARs and STRs that await their answer.") \
  X(rx_connections_opened, event, "Capabilities exchanges that succeeded.") \
  X(rx_connections_failed, refusal, "Attempts to connect that failed, or whose capabilities exchange did.") \
  X(rx_connections_lost, refusal, "Connections that ended without a DPR.") \
  X(rx_disconnects_received, event, "DPRs from a peer.") \
  X(rx_watchdogs_sent, event, "DWRs sent.") \
  X(rx_watchdogs_received, event, "DWRs answered.") \
  X(rx_watchdogs_unanswered, refusal, "Times that a peer was set aside for not answering a DWR.") \
  X(rx_stream_malformed, refusal, "Connections closed because what came was not Diameter, or was above 128 kB.") \
  X(rx_aar_sent, event, "AARs sent, with repeats.") \
  X(rx_str_sent, event, "STRs sent, with repeats.") \
  X(rx_failovers, event, "Requests repeated with the T flag because their peer failed.") \
  X(rx_protocol_errors, refusal, "Answers from 3000 to 3999, such as an agent's UNABLE_TO_DELIVER. Other peers are then tried.") \
  X(rx_granted, event, "Requests that succeeded.") \
  X(rx_refused, refusal, "Requests that the PCRF refused.") \
  X(rx_unknown_session, refusal, "Requests for a session that the PCRF does not have.") \
  X(rx_unreachable, refusal, "Requests that reached no PCRF.") \
  X(rx_unanswered, refusal, "Requests that were sent and got no usable answer within `rx.timeout_ms`.") \
  X(rx_too_many_pending, refusal, "Requests not sent because of `rx.max_pending`. They also count as unreachable.") \
  X(rx_request_too_large, refusal, "Requests above 60,000 bytes even without Codec-Data. They also count as refused.") \
  X(rx_answer_malformed, refusal, "Answers without a result, with broken AVPs, or of another session or command.") \
  X(rx_answer_unexpected, refusal, "Answers that came too late, or to no request.") \
  X(rx_rar_received, event, "RARs taken.") \
  X(rx_asr_received, event, "ASRs taken.") \
  X(rx_notice_unknown_session, refusal, "RARs and ASRs answered with 5002, as we have no such session.") \
  X(rx_request_rejected, refusal, "A peer's requests answered with an error: an unknown command, application or mandatory AVP, or a broken AVP.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_RX_COUNTERS);

}  // namespace pcscf::rx
