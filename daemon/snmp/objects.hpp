// SNMP's names and values, apart from any library.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace pcscf::daemon::snmp {

using Oid = std::vector<uint32_t>;

inline Oid join(Oid head, const Oid& tail) {
  for (const uint32_t number : tail) head.push_back(number);
  return head;
}

/// A string as a table's index: its length, then its bytes (RFC 2578 7.7).
inline Oid index_of(std::string_view text) {
  Oid index{static_cast<uint32_t>(text.size())};
  for (const char c : text) index.push_back(static_cast<unsigned char>(c));
  return index;
}

struct Value {
  enum class Type : uint8_t { integer, gauge32, counter32, counter64, time_ticks, text };

  Type type;
  uint64_t number = 0;
  std::string text{};
};

/// In the order of a walk.
using Objects = std::map<Oid, Value>;

struct Notification {
  Oid type;
  Objects objects;
};

/// Puts `values` in neighbouring columns of a table, from `first_column` on.
inline void add_row(Objects& objects, const Oid& table, uint32_t first_column, const Oid& index,
                    const std::vector<Value>& values) {
  for (const Value& value : values) objects.emplace(join(join(table, {1, first_column++}), index), value);
}

}  // namespace pcscf::daemon::snmp
