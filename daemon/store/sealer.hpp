// Encrypts a record and binds it to its key. docs/reliability.md has the format.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "common/secret/random.hpp"
#include "daemon/store/stamp.hpp"
#include "daemon/store/store.hpp"

namespace pcscf::daemon {

/// Of the records, and of the database that holds them.
inline constexpr uint8_t store_format = 1;

/// What was stored by a later pcscfd. It is left as it is.
struct NewerFormat : std::runtime_error {
  NewerFormat(const std::string& what, unsigned format)
      : std::runtime_error(what + " has format " + std::to_string(format) +
                           ", from a newer pcscfd; run that one, or move the store away to start without its UEs") {}
};

/// A record's clear text, which is wiped.
class Unsealed {
 public:
  Unsealed();
  Unsealed(const Unsealed&) = delete;
  Unsealed& operator=(const Unsealed&) = delete;
  ~Unsealed() { clear(); }

  void clear();

  uint8_t format = 0;
  Stamp stamp;
  std::string_view bytes;

 private:
  friend class Sealer;
  std::string text_;
};

class Sealer {
 public:
  enum class Verdict : uint8_t { sound, damaged, other_key, newer };

  explicit Sealer(const HashKey& store_key);

  uint32_t key_id() const { return key_id_; }

  std::string seal(const RecordKey& key, const Stamp& stamp, std::string_view bytes, Random& random,
                   uint8_t format = store_format) const;
  /// Only a record that is authentic can be `newer`.
  Verdict open(const RecordKey& key, std::string_view sealed, Unsealed& result) const;

 private:
  Secret<32> key_;
  uint32_t key_id_ = 0;
};

}  // namespace pcscf::daemon
