#include "daemon/n5/notifications.hpp"

#include <fmt/core.h>

#include <asio/post.hpp>
#include <charconv>

#include "daemon/n5/decoding.hpp"

namespace pcscf::n5 {
namespace {

constexpr std::string_view session_folder = "/npcf-callback/v1/app-sessions/";

http2::Message problem(uint32_t status, std::string_view cause) {
  return {.status = status,
          .content_type = "application/problem+json",
          .body = fmt::format(R"({{"status":{},"cause":"{}"}})", status, cause)};
}

std::string origin_of(const Settings& settings) {
  const std::string host =
      settings.notify_host.empty() ? settings.notify_address.at(0).to_string() : settings.notify_host;
  return http2::Uri{settings.is_secure(), host, settings.notify_port}.origin();
}

}  // namespace

Notifications::Notifications(const Settings& settings, asio::io_context& io, Counters& counters,
                             daemon::NoticeHandler handler)
    : settings_(settings), io_(io), counters_(counters), handler_(std::move(handler)), origin_(origin_of(settings)) {}

std::string Notifications::uri_of(policy::SessionId id) const {
  return fmt::format("{}{}{:016x}", origin_, session_folder, static_cast<uint64_t>(id));
}

void Notifications::handle(const http2::Message& request, const http2::Responder& respond) {
  const auto refuse = [&](uint32_t status, std::string_view cause) {
    counters_.add(Counter::n5_bad_notifications);
    respond(problem(status, cause));
  };
  if (request.too_large) return refuse(413, "PAYLOAD_TOO_LARGE");
  const std::string_view path = request.path;
  if (!path.starts_with(session_folder)) return refuse(404, "RESOURCE_URI_STRUCTURE_NOT_FOUND");
  uint64_t id = 0;
  const auto [end, error] = std::from_chars(path.begin() + session_folder.size(), path.end(), id, 16);
  const std::string_view operation(end, path.end());
  if (error != std::errc() || (operation != "/notify" && operation != "/terminate")) {
    return refuse(404, "RESOURCE_URI_STRUCTURE_NOT_FOUND");
  }
  if (request.method != "POST") return refuse(405, "METHOD_NOT_ALLOWED");
  auto notice = (operation == "/notify" ? decode_notification : decode_termination)(request.body);
  if (!notice) return refuse(400, "INVALID_MSG_FORMAT");
  if (pending_.use_count() > settings_.max_requests) {
    counters_.add(Counter::limit_n5_requests);
    return respond(problem(503, "NF_CONGESTION"));
  }

  notice->id = policy::SessionId{id};
  handler_(std::move(*notice), [this, respond, share = pending_](bool known) {
    asio::post(io_, [this, respond, known] {
      counters_.add(known ? Counter::n5_notifications : Counter::n5_unknown_sessions);
      respond(known ? http2::Message{.status = 204} : problem(404, "CONTEXT_NOT_FOUND"));
    });
  });
}

}  // namespace pcscf::n5
