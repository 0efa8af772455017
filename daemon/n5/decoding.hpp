// What a PCF's answers and notifications mean (TS 29.514 5.6 and 5.7).
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "control/policy/exchange.hpp"
#include "daemon/http2/message.hpp"

namespace pcscf::n5 {

/// Of each list in a body; further items are ignored.
inline constexpr size_t max_list_items = 64;

struct Verdict {
  /// Without id and reference.
  policy::Answer answer;
  /// Another PCF may know the UE, or have room.
  bool try_elsewhere = false;
};

/// For a response that is no redirection. A body that cannot be read tells nothing more than its status.
Verdict decode_answer(const http2::Message& response, policy::Action action);

/// From an EventsNotification and a TerminationInfo; none if the body is not one. The ids are left unset.
std::optional<policy::Notice> decode_notification(std::string_view body);
std::optional<policy::Notice> decode_termination(std::string_view body);

}  // namespace pcscf::n5
