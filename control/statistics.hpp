// One shard's SIP messages by method and status class, and how long its procedures take. Any thread may read them.
#pragma once

#include <array>
#include <string_view>

#include "common/counters/histogram.hpp"
#include "control/sip/fields.hpp"

namespace pcscf::control {

/// The messages of one direction.
struct MessageCounts {
  /// By sip::Method, without retransmissions.
  std::array<Tally, sip::method_names.size()> requests;
  Tally repeated_requests;
  /// From 1xx to 6xx, with retransmissions.
  std::array<Tally, 6> responses;

  void count_request(sip::Method method, bool is_repeat) {
    (is_repeat ? repeated_requests : requests[static_cast<size_t>(method)]).add();
  }
  void count_response(size_t status_class) { responses[std::clamp<size_t>(status_class, 1, 6) - 1].add(); }

  /// For a message that we wrote, and that is therefore well-formed.
  void count_text(std::string_view message, bool is_repeat) {
    constexpr std::string_view version = "SIP/2.0 ";
    // The version's letters may be in either case, and no method has a slash.
    if (message.size() > version.size() && message[3] == '/')
      return count_response(static_cast<size_t>(message[version.size()] - '0'));
    count_request(sip::method_named(message.substr(0, message.find(' '))), is_repeat);
  }
};

struct Statistics {
  MessageCounts received;
  MessageCounts sent;
  /// Server and client transactions begun.
  Tally transactions;

  /// From a REGISTER that we pass on to its final response.
  Histogram registration;
  /// From an initial INVITE to its first 180 or 2xx.
  Histogram call_setup;
  /// From a request to the PCRF or PCF to its answer.
  Histogram policy_answer;
};

}  // namespace pcscf::control
