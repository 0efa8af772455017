// What the N5 client counts.
#pragma once

#include "common/counters/counters.hpp"

namespace pcscf::n5 {

// clang-format off
#define PCSCF_N5_COUNTERS(X) \
  X(n5_requests_pending, gauge, "N5 requests awaiting an answer.") \
  X(n5_requests, event, "HTTP requests for a PCF.") \
  X(n5_answers, event, "HTTP responses from a PCF.") \
  X(n5_failovers, event, "New sessions offered to the next PCF, as one was down, busy or did not serve the UE.") \
  X(n5_redirects, event, "Answers 303, 307 and 308 that were followed.") \
  X(n5_late_sessions_deleted, event, "Sessions that a PCF created after we had given up on them, and that we then deleted.") \
  X(n5_notifications, event, "Notifications and termination requests taken from a PCF.") \
  X(n5_timeouts, refusal, "N5 requests not answered within n5.timeout_ms.") \
  X(n5_unreachable, refusal, "N5 requests that no PCF took.") \
  X(n5_bad_answers, refusal, "Answers that were too large, or lacked a usable Location.") \
  X(n5_bad_notifications, refusal, "Requests to our notification server with a wrong path, method or body: 4xx.") \
  X(n5_unknown_sessions, refusal, "Notifications for a session that we do not have: 404.") \
  X(n5_connections_refused, refusal, "Connections to our notification server from no PCF or n5.notify_from, or beyond 256.") \
  X(limit_n5_requests, refusal, "N5 requests and notifications turned away by n5.max_requests.")
// clang-format on

PCSCF_DECLARE_COUNTERS(PCSCF_N5_COUNTERS);

}  // namespace pcscf::n5
