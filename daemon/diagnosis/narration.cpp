#include <fmt/core.h>

#include "daemon/diagnosis/wording.hpp"
#include "daemon/tracing/redaction.hpp"

namespace pcscf::daemon {
namespace {

std::string tell(const LogbookEntry& entry, const std::string& detail) {
  const std::string method = entry.method.view().empty() ? "message" : std::string(entry.method.view());
  const std::string aside = detail.empty() ? "" : " (" + detail + ')';
  const bool from_ue = entry.from == Side::access;
  const std::string request = from_ue ? "its " + method : "the core's " + method;
  const std::string_view other_end = from_ue ? "the core" : "the UE";
  const std::string_view carriage = entry.carriage == Carriage::esp          ? " in ESP"
                                    : entry.carriage == Carriage::esp_in_udp ? " in ESP over UDP 4500"
                                                                             : "";
  switch (entry.what) {
    case Happening::register_forwarded:
      return carriage.empty() ? "its REGISTER went to the core"
                              : fmt::format("its REGISTER came{} and went to the core", carriage);
    case Happening::challenge_rejected: return "its REGISTER turned the challenge down and went to the core";
    case Happening::register_repeated: return "it sent the same REGISTER again";
    case Happening::challenged:
      return carriage.empty() ? "we passed it the core's 401"
                              : fmt::format("we passed it the core's 401, to be answered{}{}", carriage, aside);
    case Happening::connected: return "a TCP connection was begun in ESP";
    case Happening::challenge_expired: return "the time to answer the challenge ran out";
    case Happening::registered: return "the core accepted its registration";
    case Happening::ended: return "its registration ended";
    case Happening::succeeded: return fmt::format("{} answered {} with {}", other_end, request, entry.status);
    case Happening::declined: return fmt::format("{} answered {} with {}", other_end, request, detail);
    case Happening::unanswered:
      if (entry.counter != nullptr) return fmt::format("no peer in the core could be found for {}", request);
      return fmt::format("{}{} did not answer {}", other_end, aside, request);
    case Happening::refused:
      if (entry.status != 0) return fmt::format("we answered {} with {}{}", request, entry.status, aside);
      return method == "INVITE" ? "we ended its call" + aside : fmt::format("we gave up {}{}", request, aside);
    case Happening::dropped: return entry.method.view().empty() ? "we dropped a packet" : "we dropped " + request;
  }
  return {};
}

}  // namespace

std::string narrate(const LogbookEntry& entry) { return tell(entry, without_keys(std::string(entry.detail.view()))); }

}  // namespace pcscf::daemon
