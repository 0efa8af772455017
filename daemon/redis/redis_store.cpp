#include "daemon/redis/redis_store.hpp"

#include <array>
#include <deque>
#include <utility>

#include "common/secret/random.hpp"
#include "daemon/log.hpp"

namespace pcscf::daemon {
namespace {

// Returns the term, or 0 while a pair holds the store, then the lineage if the store is whole, and the serial number.
constexpr std::string_view take_script = R"(
if number('lease') > now() then return {0, 0, 0} end
local term = number('term') + 1
hold(ARGV[1], term)
return {term, number('lineage') * number('whole'), number('serial')}
)";

// After seven arguments come an action, a field and a value for each change. Returns the lineage, or 0 if fenced.
constexpr std::string_view write_script = R"(
if not hold(ARGV[1], tonumber(ARGV[2])) then return 0 end
local lineage, last, serial = number('lineage'), number('serial'), tonumber(ARGV[5])
if lineage == 0 or lineage ~= tonumber(ARGV[3]) or last < tonumber(ARGV[4])
    or number('count') ~= redis.call('HLEN', records) then
  lineage, last = math.max(lineage, tonumber(ARGV[3]), now()) + 1, 0
  redis.call('HSET', meta, 'format', 1, 'lineage', lineage, 'whole', 0)
  redis.call('UNLINK', log)
elseif #ARGV > 7 and serial < last then
  return redis.error_reply('a later write has overtaken this one')
elseif ARGV[7] ~= '' then
  redis.call('HSET', meta, 'whole', 1)
elseif #ARGV == 7 then
  return lineage
end
-- Redis refuses a script for lack of memory only at its first write.
redis.call('HSET', meta, 'serial', last)
for index = 8, #ARGV, 3 do
  local action, field, value = ARGV[index], ARGV[index + 1], ARGV[index + 2]
  local kept = action == 'aside' and redis.call('HGET', records, field)
  if kept then redis.call('HSET', aside, field, kept) end
  if action == 'put' then redis.call('HSET', records, field, value) else redis.call('HDEL', records, field) end
  serial = serial + 1
  redis.call('XADD', log, serial, 'field', field, 'value', value, 'after', last)
  last = serial
end
-- A standby that met a gap during a repair could not catch up, as the records are not whole either.
if number('whole') == 1 then redis.call('XTRIM', log, 'MAXLEN', ARGV[6]) end
redis.call('HSET', meta, 'serial', last, 'count', redis.call('HLEN', records))
return lineage
)";

// Long enough for Sentinels to replace a master.
constexpr Duration load_patience = std::chrono::seconds(10);

}  // namespace

RedisStore::RedisStore(const RedisSettings& settings, Health& health, bool paired)
    : access_(settings, health), counters_(health.counters.add<redis::Counters>()), paired_(paired) {}

void RedisStore::own(const std::string& node, uint64_t term, const LogPosition& position) {
  const std::lock_guard lock(mutex_);
  node_ = node;
  term_ = term;
  acknowledged_ = position;
  last_serial_used_ = position.serial;
  repair_ = Repair::none;
}

void RedisStore::take_alone() {
  node_ = "a single node, " + std::to_string(Random().next());
  const RedisReply reply = client_.run(take_script, {node_});
  acknowledged_ = {reply[1].number(), reply[2].number()};
  last_serial_used_ = acknowledged_.serial;
  term_ = reply[0].number();
  if (term_ == 0) throw RedisError("a pair is using the name " + access_.settings().name + "; change redis.name");
}

std::optional<std::string> RedisStore::load(const Sink& sink) {
  const std::lock_guard lock(mutex_);
  Time deadline = steady_now() + load_patience;
  for (;;) {
    try {
      take_alone();
      for (RecordScan scan; !scan.is_done(); deadline = steady_now() + load_patience)
        sink(scan.next_page(client_, true));
      return std::nullopt;
    } catch (const RedisError& error) {
      if (steady_now() >= deadline) {
        // The first write then starts a repair, which sets aside what was not read.
        unloaded_ = true;
        acknowledged_.lineage = 0;
        return error.what();
      }
      std::this_thread::sleep_for(Duration{200});
    }
  }
}

void RedisStore::write(const Batch& batch, Committed done) {
  Commit commit;
  try {
    const std::lock_guard lock(mutex_);
    store(batch);
    commit.lost_writes = std::exchange(lost_writes_, false);
  } catch (const RedisError& error) {
    commit.error = error.what();
  }
  done(std::move(commit));
}

void RedisStore::store(const Batch& batch) {
  if (term_ == 0 && !paired_) {
    take_alone();
    acknowledged_.lineage = 0;
  }
  if (batch.begins_rewrite) {
    repair_ = Repair::rewriting;
    rewritten_.clear();
  }
  append(batch.changes, false);
  if (repair_ == Repair::none) return;
  for (const Change& change : batch.changes) rewritten_.insert(change.key);
  if (batch.ends_rewrite) {
    repair_ = Repair::sweeping;
    sweep_ = {};
  }
  // Phones wait for the next commit, so the sweep gets a share of the time.
  if (repair_ == Repair::sweeping) sweep(steady_now() + Duration{batch.changes.empty() ? 50 : 2});
}

void RedisStore::append(std::span<const Change> changes, bool completes) {
  std::deque<std::string> words{node_};
  for (const uint64_t value : {term_, acknowledged_.lineage, acknowledged_.serial, last_serial_used_,
                               uint64_t{access_.settings().log_records}}) {
    words.push_back(std::to_string(value));
  }
  RedisCommand arguments(words.begin(), words.end());
  arguments.emplace_back(completes ? "whole" : "");
  for (const Change& change : changes) {
    constexpr std::array actions{"put", "erase", "aside"};
    arguments.emplace_back(actions.at(static_cast<size_t>(change.action)));
    arguments.emplace_back(words.emplace_back(redis_field(change.key)));
    arguments.push_back(change.action == RecordAction::put ? change.sealed : std::string_view{});
  }
  last_serial_used_ += changes.size();
  const uint64_t lineage = client_.run(write_script, arguments).number();
  if (lineage == 0) {
    counters_.add(redis::Counter::redis_writes_fenced);
    throw RedisError("another node has taken over the name " + access_.settings().name);
  }
  if (lineage != acknowledged_.lineage) {
    if (acknowledged_.lineage != 0) {
      counters_.add(redis::Counter::redis_losses);
      log(LogLevel::warning, "Redis has lost writes; writing every record again");
    }
    acknowledged_ = {lineage, 0};
    lost_writes_ = true;
    repair_ = Repair::none;
  }
  if (!changes.empty()) acknowledged_.serial = last_serial_used_;
}

// Erases what the rewrite did not put.
void RedisStore::sweep(Time deadline) {
  do {
    RecordScan ahead = sweep_;
    std::vector<Change> obsolete = ahead.next_page(client_, false);
    std::erase_if(obsolete, [this](const Change& change) { return rewritten_.contains(change.key); });
    for (Change& change : obsolete) change.action = unloaded_ ? RecordAction::set_aside : RecordAction::erase;
    append(obsolete, ahead.is_done());
    sweep_ = ahead;
  } while (repair_ == Repair::sweeping && !sweep_.is_done() && steady_now() < deadline);
  if (repair_ != Repair::sweeping || !sweep_.is_done()) return;
  repair_ = Repair::none;
  rewritten_ = {};
  unloaded_ = false;
  counters_.add(redis::Counter::redis_repairs);
}

}  // namespace pcscf::daemon
