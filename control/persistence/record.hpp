// What outlives a restart, as the control plane hands it out and takes it back. docs/reliability.md has the format.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace pcscf::control {

/// The numbers are stored.
enum class RecordKind : uint8_t {
  /// The one record that belongs to no UE: see daemon/store/sequence_lease.hpp.
  lease = 0,
  /// A UE with its SA sets or association, its registrations and our subscription to them.
  ue = 1,
  /// How far a UE's inbound SAs have got.
  marks = 2,
  /// An established call or subscription.
  session = 3,
};
inline constexpr RecordKind record_kinds[] = {RecordKind::lease, RecordKind::ue, RecordKind::marks,
                                              RecordKind::session};

struct RecordKey {
  /// The key of the UE that it belongs to.
  uint64_t owner = 0;
  RecordKind kind = RecordKind::lease;
  /// Unique within its kind. It is `owner` for the kinds that a UE has one of.
  uint64_t id = 0;

  uint8_t bucket() const { return static_cast<uint8_t>(owner >> 56); }
  auto operator<=>(const RecordKey&) const = default;
};

enum class RecordAction : uint8_t {
  put,
  erase,
  /// Like `erase`, but what was stored is kept apart for the operator: it is damaged, or could not be restored.
  set_aside,
};

inline constexpr size_t max_record_size = 1 << 20;

/// In clear text, keys included.
struct Record {
  RecordKey key;
  RecordAction action = RecordAction::put;
  std::string_view bytes;
};

}  // namespace pcscf::control
