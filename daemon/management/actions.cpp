// Releases calls and drains the node.
#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "control/media/sdp.hpp"
#include "control/sip/fields.hpp"
#include "control/sip/syntax.hpp"
#include "daemon/management/handlers.hpp"

namespace pcscf::daemon {
namespace {

constexpr std::string_view release_causes[] = {"signalling-lost", "media-lost", "media-policy", "administrative"};
constexpr const char* release_usage =
    "usage: release UE [administrative | media-policy | signalling-lost [REASON] | media-lost M-LINE [REASON]]";

constexpr size_t max_reason_size = 128;

// RFC 3326: a protocol and its cause.
bool is_reason(std::string_view text) {
  if (text.size() > max_reason_size || std::ranges::any_of(text, [](char c) { return c < ' ' || c > '~'; }))
    return false;
  const sip::TokenWithParams reason(text);
  const auto cause = sip::find_param(reason.params, "cause");
  return sip::is_token(reason.token) && cause && sip::parse_number(cause->value);
}

struct Release {
  control::ReleaseOrder order;
  std::string reason;
};

Release read_release(const commands::Arguments& arguments) {
  const auto* const cause = std::ranges::find(release_causes, arguments.text("CAUSE", "administrative"));
  Release release{{static_cast<control::ReleaseCause>(cause - release_causes)}, ""};
  bool fits = !arguments.has("DETAIL");
  if (release.order.cause == control::ReleaseCause::media_lost) {
    release.order.media_number = sip::parse_number(arguments.text("DETAIL")).value_or(0);
    release.reason = arguments.text("REASON");
    fits = release.order.media_number != 0;
  } else if (release.order.cause == control::ReleaseCause::signalling_lost) {
    release.reason = arguments.text("DETAIL");
    fits = !arguments.has("REASON");
  }
  if (!fits) throw std::invalid_argument(release_usage);
  if (release.order.media_number > sdp::Description::max_media) {
    throw std::invalid_argument("M-LINE counts from 1 to " + std::to_string(sdp::Description::max_media));
  }
  if (!release.reason.empty() && !is_reason(release.reason)) {
    throw std::invalid_argument("REASON is a Reason header's value of up to " + std::to_string(max_reason_size) +
                                " ASCII characters, such as 'S1AP-RNL;cause=21'");
  }
  return release;
}

void release_calls(ShardRequests& shards, const CallPointer& call) {
  const auto address = IpAddress::parse(call->arguments().text("UE"));
  if (!address) throw std::invalid_argument(release_usage);
  shards.ask(
      shards.owner_of(*address), call,
      [address, release = read_release(call->arguments())](const ShardParts& shard) {
        return shard.pcscf.release_calls(*address, {release.order.cause, release.order.media_number, release.reason},
                                         shard.now);
      },
      [call](unsigned calls) { call->finish({{"calls", calls}}); });
}

void drain(ShardRequests& shards, const CallPointer& call) {
  const bool draining = call->arguments().text("STATE", "on") == "on";
  shards.ask_all(
      call, [draining](const ShardParts& shard) { return shard.pcscf.set_draining(draining), true; },
      [call, draining](const auto& /*answers*/) { call->finish({{"draining", draining}}); });
}

}  // namespace

void add_action_handlers(Commands& commands) {
  ShardRequests& shards = commands.shards();
  commands.on("release", [&shards](const CallPointer& call) { release_calls(shards, call); });
  commands.on("drain", [&shards](const CallPointer& call) { drain(shards, call); });
}

}  // namespace pcscf::daemon
