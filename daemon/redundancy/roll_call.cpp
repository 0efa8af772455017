// A pair adds these fields to `meta`: `lease`, when the owner's lease ends by Redis's clock; `released`; `keys`, the
// owner's key ids; and for each node `report NODE` and `report_until NODE`.
#include "daemon/redundancy/roll_call.hpp"

#include <fmt/core.h>

#include <array>
#include <sstream>

namespace pcscf::daemon {
namespace {

constexpr std::string_view roll_call_script = R"(
local node, peer, keys, report, report_life, wish, term, lease = unpack(ARGV)
local time, granted = now(), 0
term = tonumber(term)
redis.call('HSET', meta, 'report ' .. node, keys .. ' ' .. report, 'report_until ' .. node, time + report_life)
if wish == 'claim' and (number('lease') <= time or text('owner') == node) then
  term, wish = math.max(term, number('term') + 1), 'renew'
end
if wish == 'renew' and hold(node, term) then
  granted = 1
  redis.call('HSET', meta, 'lease', time + lease, 'keys', keys)
elseif wish == 'release' and hold(node, term) then
  redis.call('HSET', meta, 'lease', 0, 'released', term)
end
return {granted, number('term'), text('owner'), number('lease') > time and 1 or 0, number('released'), text('keys'),
        number('report_until ' .. peer) > time and text('report ' .. peer) or ''}
)";

}  // namespace

RollCallAnswer call_roll(RedisClient& client, const RollCall& call) {
  constexpr std::array wishes{"follow", "claim", "renew", "release"};
  const NodeReport& own = call.report;
  const RedisReply reply =
      client.run(roll_call_script, {call.node, call.peer, fmt::format("{} {}", own.keys.token, own.keys.record),
                                    fmt::format("{} {:d} {:d}", own.priority, own.has_addresses, own.in_step),
                                    std::to_string(call.report_life.count()), wishes.at(static_cast<size_t>(call.wish)),
                                    std::to_string(call.term), std::to_string(call.lease.count())});

  RollCallAnswer answer{.granted = reply[0].number() != 0,
                        .term = reply[1].number(),
                        .owner = reply[2].text,
                        .lease_runs = reply[3].number() != 0,
                        .released = reply[4].number()};
  if (KeyIds keys; std::istringstream(reply[5].text) >> keys.token >> keys.record) answer.keys = keys;
  NodeReport peer;
  std::istringstream words(reply[6].text);
  if (words >> peer.keys.token >> peer.keys.record >> peer.priority >> peer.has_addresses >> peer.in_step) {
    answer.peer = peer;
  }
  return answer;
}

}  // namespace pcscf::daemon
