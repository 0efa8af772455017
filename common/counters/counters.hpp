// Counters and gauges, each declared once with its help text.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>

namespace pcscf {

enum class CounterKind : uint8_t {
  event,    ///< Counts ordinary work.
  refusal,  ///< Counts something dropped, refused or corrected.
  gauge,    ///< A present level.
};

struct CounterInfo {
  std::string_view name;
  CounterKind kind;
  std::string_view help;
};

/// One shard's values of one list of counters. Any thread may read it.
struct CounterView {
  std::span<const CounterInfo> info;
  std::span<const std::atomic<uint64_t>> values;
};

/// Written by one thread only, so an increment needs no locked instruction.
template <class Id, const auto& Info>
class CounterSet {
 public:
  void add(Id id, uint64_t amount = 1) { set(id, get(id) + amount); }
  void set(Id id, uint64_t value) { values_[static_cast<size_t>(id)].store(value, std::memory_order_relaxed); }
  uint64_t get(Id id) const { return values_[static_cast<size_t>(id)].load(std::memory_order_relaxed); }
  CounterView view() const { return {Info, values_}; }

 private:
  std::array<std::atomic<uint64_t>, Info.size()> values_{};
};

}  // namespace pcscf

#define PCSCF_COUNTER_ID(name, kind, help) name,
#define PCSCF_COUNTER_INFO(name, kind, help) ::pcscf::CounterInfo{#name, ::pcscf::CounterKind::kind, help},

/// Declares `Counter`, `counter_info` and `Counters` in the current namespace from a list of X(name, kind, help).
/// Names are public, and unique across all lists.
#define PCSCF_DECLARE_COUNTERS(LIST)                                  \
  enum class Counter : uint16_t { LIST(PCSCF_COUNTER_ID) };           \
  inline constexpr std::array counter_info{LIST(PCSCF_COUNTER_INFO)}; \
  using Counters = ::pcscf::CounterSet<Counter, counter_info>
