#include "daemon/redis/reading.hpp"

#include <utility>

namespace pcscf::daemon {
namespace {

constexpr std::string_view scan_script = R"(
local page = redis.call('HSCAN', records, ARGV[1], 'COUNT', 512)
if ARGV[2] == '' then
  for index = 2, #page[2], 2 do page[2][index] = '' end
end
return page
)";

constexpr std::string_view log_script = R"(
local found = {}
if number('lineage') == tonumber(ARGV[1]) then
  for _, entry in ipairs(redis.call('XRANGE', log, ARGV[2], '+', 'COUNT', 1024)) do
    found[#found + 1] = {entry[1]:match('%d+'), entry[2][2], entry[2][4], entry[2][6]}
  end
end
return {number('lineage'), number('serial'), number('whole'), found}
)";

}  // namespace

std::vector<Change> RecordScan::next_page(RedisClient& client, bool with_values) {
  const RedisReply reply = client.run(scan_script, {std::to_string(cursor_), with_values ? "values" : ""});
  std::vector<Change> changes;
  const RedisReply& pairs = reply[1];
  for (size_t index = 0; index < pairs.items.size(); index += 2) {
    if (const auto key = key_in_field(pairs[index].text)) {
      changes.push_back({*key, RecordAction::put, pairs[index + 1].text});
    }
  }
  // A cursor is good only on the server that gave it, and a new connection may lead to another.
  const bool moved = std::exchange(connected_at_, client.connected_at()) != client.connected_at() && cursor_ != 0;
  cursor_ = moved ? 0 : reply[0].number();
  done_ = !moved && cursor_ == 0;
  return changes;
}

LogPage read_log(RedisClient& client, const LogPosition& after) {
  const RedisReply reply = client.run(log_script, {std::to_string(after.lineage), std::to_string(after.serial + 1)});
  LogPage page{
      .head = {reply[0].number(), reply[1].number()}, .whole = reply[2].number() != 0, .reached = after.serial};
  for (const RedisReply& entry : reply[3].items) {
    const auto key = key_in_field(entry[1].text);
    if (!key || entry[3].number() > page.reached) break;
    page.changes.push_back({*key, entry[2].text.empty() ? RecordAction::erase : RecordAction::put, entry[2].text});
    page.reached = entry[0].number();
  }
  page.has_gap = page.head.lineage == after.lineage && page.changes.empty() && page.head.serial > after.serial;
  return page;
}

}  // namespace pcscf::daemon
