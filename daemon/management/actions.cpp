// Releases calls, ends registrations and drains the node.
#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>

#include "control/media/sdp.hpp"
#include "control/release/deregistration.hpp"
#include "control/release/release.hpp"
#include "control/sip/fields.hpp"
#include "control/sip/syntax.hpp"
#include "daemon/management/finding.hpp"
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

control::ProcedureParts serving_parts(const ShardParts& shard) {
  const control::ProcedureParts& parts = shard.pcscf.parts(shard.now);
  if (parts.context.passive) throw std::runtime_error("this node is not serving; give the command to the active one");
  return parts;
}

void release_calls(ShardRequests& shards, const CallPointer& call, const Release& release,
                   const std::vector<FoundUe>& found) {
  const std::string name = call->arguments().text("UE");
  // Whoever reports a lost bearer need not know whether anyone is at its address.
  if (found.empty() && !IpAddress::parse(name)) throw no_such_ue(name);
  visit_ues(
      shards, call, found,
      [release](const ShardParts& shard, control::Ue& ue) {
        return control::release_calls(serving_parts(shard), ue,
                                      {release.order.cause, release.order.media_number, release.reason});
      },
      [call](const std::vector<unsigned>& calls) {
        call->finish({{"calls", std::reduce(calls.begin(), calls.end())}});
      });
}

void deregister(ShardRequests& shards, const CallPointer& call, const std::vector<FoundUe>& found) {
  using Outcome = std::optional<control::Deregistered>;
  visit_ues(
      shards, call, found,
      [force = call->arguments().has("force")](const ShardParts& shard, control::Ue& ue) -> Outcome {
        if (!force && control::SessionTable::has_emergency_call(ue)) return std::nullopt;
        return control::deregister(serving_parts(shard), ue);
      },
      [call](const std::vector<Outcome>& outcomes) {
        if (outcomes.empty()) throw no_such_ue(call->arguments().text("UE"));
        control::Deregistered all;
        for (const Outcome& each : outcomes) {
          if (each) all = {all.registrations + each->registrations, all.calls + each->calls};
        }
        const Json result{{"registrations", all.registrations}, {"calls", all.calls}};
        if (std::ranges::all_of(outcomes, &Outcome::has_value)) return call->finish(result);
        call->fail_with(result, "a UE in an emergency call was left alone; \"force\" ends that too");
      });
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
  commands.on("release", [&shards](const CallPointer& call) {
    find_ues(shards, call, control::UeQuery(call->arguments().text("UE")),
             [&shards, call, release = read_release(call->arguments())](const auto& found) {
               release_calls(shards, call, release, found);
             });
  });
  commands.on("deregister", [&shards](const CallPointer& call) {
    find_ues(shards, call, control::UeQuery(call->arguments().text("UE")),
             [&shards, call](const auto& found) { deregister(shards, call, found); });
  });
  commands.on("drain", [&shards](const CallPointer& call) { drain(shards, call); });
}

}  // namespace pcscf::daemon
