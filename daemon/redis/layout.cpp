#include "daemon/redis/layout.hpp"

#include <endian.h>

#include <cstring>

namespace pcscf::daemon {
namespace {

constexpr size_t kind_offset = 8;
constexpr size_t id_offset = 9;
constexpr size_t field_size = 17;

}  // namespace

std::string redis_field(const RecordKey& key) {
  std::string field(field_size, '\0');
  const uint64_t owner = htobe64(key.owner);
  const uint64_t id = htobe64(key.id);
  std::memcpy(field.data(), &owner, sizeof owner);
  field[kind_offset] = static_cast<char>(key.kind);
  std::memcpy(&field[id_offset], &id, sizeof id);
  return field;
}

std::optional<RecordKey> key_in_field(std::string_view field) {
  if (field.size() != field_size) return std::nullopt;
  uint64_t owner = 0;
  uint64_t id = 0;
  std::memcpy(&owner, field.data(), sizeof owner);
  std::memcpy(&id, &field[id_offset], sizeof id);
  return RecordKey{be64toh(owner), static_cast<RecordKind>(field[kind_offset]), be64toh(id)};
}

}  // namespace pcscf::daemon
