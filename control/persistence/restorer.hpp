// Takes records into a passive shard.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "control/persistence/codec.hpp"
#include "control/persistence/record.hpp"
#include "control/procedure_parts.hpp"

namespace pcscf::control {

class Restorer {
 public:
  explicit Restorer(const ProcedureParts& parts) : parts_(parts) {}

  /// Records may come in any order between keys, and a put replaces. One that is to be set aside is damaged.
  void take(const Record& record, Duration shift);

  /// After activation: a key whose record came to nothing, and what is to become of it in the store.
  std::optional<std::pair<RecordKey, RecordAction>> next_leftover();
  /// Forgets some of those, and returns whether any are left.
  bool drop_leftovers(unsigned most);

 private:
  /// A record that was refused, or that waits for its UE.
  struct Leftover {
    bool is_waiting = false;
    Duration shift{0};
    std::string bytes;
  };

  void put_ue(const RecordKey& key, std::string_view bytes, Duration shift);
  void put_part(Ue& ue, const RecordKey& key, std::string_view bytes, Duration shift);
  void erase(const RecordKey& key);
  void refuse(const RecordKey& key, const Reading& reading);
  bool is_in_use(const RecordKey& key) const;

  const ProcedureParts& parts_;
  std::map<RecordKey, Leftover> leftovers_;
};

}  // namespace pcscf::control
