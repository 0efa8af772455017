#include "daemon/management/actions.hpp"

#include <algorithm>
#include <future>
#include <stdexcept>
#include <utility>

#include "common/plane/sharding.hpp"
#include "control/media/sdp.hpp"
#include "control/sip/fields.hpp"
#include "control/sip/syntax.hpp"
#include "daemon/log.hpp"

namespace pcscf::daemon {
namespace {

constexpr std::chrono::seconds shard_patience{5};
constexpr std::string_view release_causes[] = {"signalling-lost", "media-lost", "media-policy", "administrative"};
constexpr const char* release_usage =
    "usage: release ADDRESS [administrative | media-policy | signalling-lost [REASON] | media-lost M-LINE [REASON]]";

constexpr size_t max_reason_size = 128;

// RFC 3326: a protocol and its cause.
bool is_reason(std::string_view text) {
  if (text.size() > max_reason_size || std::ranges::any_of(text, [](char c) { return c < ' ' || c > '~'; }))
    return false;
  const sip::TokenWithParams reason(text);
  const auto cause = sip::find_param(reason.params, "cause");
  return sip::is_token(reason.token) && cause && sip::parse_number(cause->value);
}

template <class Work>
auto ask_shard(Mailbox& shard, Work work) {
  using Result = std::invoke_result_t<Work, control::Pcscf&, Time>;
  const auto task = std::make_shared<std::packaged_task<Result(control::Pcscf&, Time)>>(std::move(work));
  auto result = task->get_future();
  shard.post([task](control::Pcscf& pcscf, Time now) { (*task)(pcscf, now); });
  if (result.wait_for(shard_patience) != std::future_status::ready) {
    throw std::invalid_argument("a shard is not responding; the command stays queued for it");
  }
  return result.get();
}

}  // namespace

unsigned release_calls(std::span<Mailbox> shards, std::span<const std::string> arguments) {
  const auto take = [&arguments]() -> std::string {
    return arguments.empty() ? "" : std::exchange(arguments, arguments.subspan(1)).front();
  };
  const auto address = IpAddress::parse(take());
  const auto* const cause = std::ranges::find(release_causes, arguments.empty() ? "administrative" : take());
  if (!address || cause == std::end(release_causes)) throw std::invalid_argument(release_usage);

  control::ReleaseOrder order{static_cast<control::ReleaseCause>(cause - release_causes)};
  const bool media_lost = order.cause == control::ReleaseCause::media_lost;
  if (media_lost) order.media_number = sip::parse_number(take()).value_or(0);
  const std::string reason = media_lost || order.cause == control::ReleaseCause::signalling_lost ? take() : "";
  if (!arguments.empty() || order.media_number == 0) throw std::invalid_argument(release_usage);
  if (order.media_number > sdp::Description::max_media) {
    throw std::invalid_argument("M-LINE counts from 1 to " + std::to_string(sdp::Description::max_media));
  }
  if (!reason.empty() && !is_reason(reason)) {
    throw std::invalid_argument("REASON is a Reason header's value of up to " + std::to_string(max_reason_size) +
                                " ASCII characters, such as 'S1AP-RNL;cause=21'");
  }

  Mailbox& owner = shards[shard_of(bucket_of(*address), static_cast<unsigned>(shards.size()))];
  const unsigned calls = ask_shard(owner, [address, order, reason](control::Pcscf& pcscf, Time now) {
    return pcscf.release_calls(*address, {order.cause, order.media_number, reason}, now);
  });
  log(LogLevel::info,
      "release " + address->to_string() + ' ' + std::string(*cause) + ": " + std::to_string(calls) + " calls");
  return calls;
}

bool set_draining(std::span<Mailbox> shards, std::span<const std::string> arguments) {
  const bool draining = arguments.empty() || arguments.front() == "on";
  if (arguments.size() > 1 || (!draining && arguments.front() != "off"))
    throw std::invalid_argument("usage: drain [on | off]");
  for (Mailbox& shard : shards)
    ask_shard(shard, [draining](control::Pcscf& pcscf, Time /*now*/) { pcscf.set_draining(draining); });
  log(LogLevel::info, draining ? "draining: REGISTERs get 305" : "not draining");
  return draining;
}

}  // namespace pcscf::daemon
