#include "daemon/management/walk.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "control/sip/syntax.hpp"
#include "daemon/management/finding.hpp"
#include "daemon/management/ue_rows.hpp"

namespace pcscf::daemon {
namespace {

constexpr unsigned rows_per_step = 4;
/// Even a walk that finds nothing reports back this often, and so learns that its client has gone.
constexpr unsigned steps_per_batch = 1024;

}  // namespace

Cursor Cursor::parse(const std::string& text) {
  std::vector<uint32_t> numbers;
  for (const std::string_view item : sip::Items(text, '.')) numbers.push_back(sip::parse_number(item).value_or(0));
  numbers.resize(3);
  const Cursor cursor{numbers[0], numbers[1], numbers[2]};
  if (cursor.to_string() != text) throw std::invalid_argument("CURSOR is what an earlier listing with a limit gave");
  return cursor;
}

std::string Cursor::to_string() const { return fmt::format("{}.{}.{}", shard, slot, row); }

Filter::Filter(const commands::Arguments& arguments)
    : security(arguments.text("security")), state(arguments.text("state")), only_emergency(arguments.has("emergency")) {
  if (arguments.has("ue")) query.emplace(arguments.text("ue"));
  if (!arguments.has("network")) return;
  network = Prefix::parse(arguments.text("network"));
  if (!network) throw std::invalid_argument("PREFIX is an address with a length, such as 10.45.0.0/16");
}

bool Filter::admits(const control::Ue& ue) const {
  return (!network || network->contains(ue.address)) && (security.empty() || security == security_of(ue)) &&
         (!query || query->matches(ue));
}

Walk::Walk(Listed listed, const commands::Arguments& arguments)
    : cursor(Cursor::parse(arguments.text("after", "0.0.0"))),
      listed_(listed),
      filter_(arguments),
      limit_(arguments.number("limit", UINT64_MAX)) {
  rows_.reserve(2 * batch_bytes);
}

template <class Describe>
bool Walk::offer(bool wanted, Describe describe) {
  if (wanted) {
    has_more = count == limit_;
    if (has_more || rows_in_step_++ == rows_per_step) return false;
    rows_ += rows_.empty() ? "" : ",";
    rows_ += ascii_json(describe());
    ++count;
  }
  ++cursor.row;
  return true;
}

bool Walk::list_ue(const ShardParts& shard, const control::Ue& ue) {
  if (!filter_.admits(ue)) return true;
  uint32_t row = 0;
  if (listed_ == Listed::registrations) {
    for (const control::Binding* binding = ue.bindings; binding != nullptr; binding = binding->next) {
      const bool wanted = !filter_.only_emergency || binding->emergency;
      if (row++ >= cursor.row && !offer(wanted, [&] { return describe_binding(shard, ue, *binding); })) return false;
    }
    return true;
  }
  for (const control::SaSet* set : {ue.temporary, ue.newest, ue.previous}) {
    const bool wanted = set != nullptr && (filter_.state.empty() || filter_.state == state_of(*set));
    if (row++ >= cursor.row && !offer(wanted, [&] { return describe_set(shard, *set); })) return false;
  }
  return true;
}

bool Walk::list_call(const ShardParts& shard, const control::Session& call) {
  const bool wanted = is_call(call, shard.now) && (!filter_.only_emergency || call.emergency) &&
                      (filter_.state.empty() || filter_.state == state_of(call, shard.now)) && filter_.admits(*call.ue);
  return offer(wanted, [&] { return describe_call(shard, call); });
}

bool Walk::step(const ShardParts& shard) {
  const control::ProcedureParts& parts = shard.pcscf.parts(shard.now);
  const uint32_t extent = listed_ == Listed::calls ? parts.sessions.pool().extent() : parts.ues.pool().extent();
  rows_in_step_ = 0;
  for (uint32_t seen = 0; seen < ues_per_step && cursor.slot < extent; ++seen) {
    bool is_through = true;
    if (listed_ == Listed::calls) {
      if (const auto* const call = parts.sessions.pool().find_at(cursor.slot)) is_through = list_call(shard, *call);
    } else if (const auto* const ue = parts.ues.pool().find_at(cursor.slot)) {
      is_through = list_ue(shard, *ue);
    }
    if (!is_through) break;
    cursor = {cursor.shard, cursor.slot + 1, 0};
  }
  if (cursor.slot < extent) return has_more || rows_.size() >= batch_bytes || ++steps_in_batch_ == steps_per_batch;
  cursor = {cursor.shard + 1, 0, 0};
  return true;
}

std::string Walk::take_batch() {
  std::string batch = '[' + rows_ + ']';
  rows_.clear();
  steps_in_batch_ = 0;
  return batch;
}

}  // namespace pcscf::daemon
