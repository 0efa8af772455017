// What we keep in Redis, under `pcscf:NAME:`.
//
// records  A hash of the sealed records. A field is 17 bytes: the owner, the kind and the id, big-endian.
// aside    The same, for records that were set aside.
// log      A stream of the latest changes. An entry's id is its serial number, and it holds the field, the value (empty
//          for an erasure) and the serial number of the entry before it. Serial numbers may skip.
// meta     A hash. `term` and `owner` say who may write. `serial` is that of the last change, and `count` the number of
//          records. `lineage` rises when a writer finds that writes were lost; `whole` is then 0 until it has written
//          everything again. daemon/redundancy/roll_call.cpp has the fields for a pair.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "daemon/store/store.hpp"

namespace pcscf::daemon {

/// A point in the history of the records.
struct LogPosition {
  uint64_t lineage = 0;
  uint64_t serial = 0;
};

struct RecordKeyHash {
  size_t operator()(const RecordKey& key) const noexcept { return key.id * 4 + static_cast<size_t>(key.kind); }
};

std::string redis_field(const RecordKey& key);
/// None if it is not ours.
std::optional<RecordKey> key_in_field(std::string_view field);

/// It comes before each script. `hold` is the fence: it lets a node act under its term unless a later one is known,
/// and puts the term back if Redis has lost it.
inline constexpr std::string_view lua_prelude = R"(
local meta, records, log, aside = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local function text(field) return redis.call('HGET', meta, field) or '' end
local function number(field) return tonumber(text(field)) or 0 end
local function now()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end
local function hold(node, term)
  local stored = number('term')
  if stored < term then redis.call('HSET', meta, 'term', term, 'owner', node) end
  return stored <= term and text('owner') == node
end
if number('format') > 1 then return redis.error_reply('the data is from a newer pcscfd') end
)";

}  // namespace pcscf::daemon
