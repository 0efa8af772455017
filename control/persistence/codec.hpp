// Numbered fields in the wire format of Protocol Buffers. A reader passes over what it does not know, and leaves alone
// what is absent. Both classes are called alike, so one template describes an object to either.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <type_traits>

#include "common/memory/stored_text.hpp"
#include "common/net/address.hpp"
#include "common/secret/secret.hpp"
#include "common/time/clock.hpp"

namespace pcscf::control {

/// From 1 to FieldReader::max_tag. A number is never given a new meaning.
using Tag = uint32_t;

template <class T>
concept Whole = std::is_unsigned_v<T> || std::is_enum_v<T>;

class FieldWriter {
 public:
  explicit FieldWriter(std::string& out) : out_(out) {}

  template <Whole T>
  void operator()(Tag tag, T value, T /*most*/ = {}) {
    add_number(tag, static_cast<uint64_t>(value));
  }
  void operator()(Tag tag, int64_t value) { add_number(tag, static_cast<uint64_t>(value)); }
  void operator()(Tag tag, Time time);
  void operator()(Tag tag, std::string_view text);
  void operator()(Tag tag, const StoredText& text) { (*this)(tag, text.view()); }
  void operator()(Tag tag, const Secret<16>& key);
  void operator()(Tag tag, const IpAddress& address);
  void operator()(Tag tag, const Endpoint& endpoint);

  /// A group whose tags count from 1 in the order of `Field`, which may therefore only grow at its end.
  template <class Field>
  void operator()(Tag tag, const StoredFields<Field>& text) {
    group(tag, [&text](FieldWriter& inner) {
      for (Tag i = 0; i < StoredFields<Field>::size; ++i) inner(i + 1, text[static_cast<Field>(i)]);
    });
  }

  /// A tag may have several groups.
  template <class Describe>
  void group(Tag tag, Describe describe) {
    const size_t begin = out_.size();
    describe(*this);
    enclose(tag, begin);
  }

 private:
  void add_number(Tag tag, uint64_t value);
  void enclose(Tag tag, size_t begin);

  std::string& out_;
};

/// What the readers of one record share.
struct Reading {
  TextBudget& budget;
  /// Added to each time, to bring it from the writer's clock to ours.
  Duration shift{0};
  bool malformed = false;
  bool out_of_room = false;
};

template <Whole T>
constexpr T all_ones(uint64_t bits = UINT64_MAX) {
  return static_cast<T>(bits);
}

class FieldReader {
 public:
  static constexpr Tag max_tag = 31;

  /// `bytes` outlive the reader.
  FieldReader(std::string_view bytes, Reading& reading);

  template <Whole T>
  void operator()(Tag tag, T& value, T most = all_ones<T>()) {
    if (!has(tag, numbers_present_)) return;
    if (fields_[tag].number > static_cast<uint64_t>(most)) return reject();
    value = static_cast<T>(fields_[tag].number);
  }
  /// From 0 to 2^50.
  void operator()(Tag tag, int64_t& value);
  void operator()(Tag tag, Time& time);
  void operator()(Tag tag, std::string_view& text);
  void operator()(Tag tag, std::string& text) { text = bytes_of(tag); }
  void operator()(Tag tag, StoredText& text) { reading_.out_of_room |= !text.assign(reading_.budget, bytes_of(tag)); }
  void operator()(Tag tag, Secret<16>& key);
  void operator()(Tag tag, IpAddress& address);
  void operator()(Tag tag, Endpoint& endpoint);

  template <class Field>
  void operator()(Tag tag, StoredFields<Field>& text) {
    if (!has(tag)) return text.clear();
    FieldReader inner(bytes_of(tag), reading_);
    typename StoredFields<Field>::Values values;
    for (Tag i = 0; i < values.size(); ++i) inner(i + 1, values[i]);
    reading_.out_of_room |= !text.assign(reading_.budget, values);
  }

  /// Calls `describe` for each group with this tag, in order.
  template <class Describe>
  void group(Tag tag, Describe describe) {
    std::string_view rest = has(tag, bytes_present_) ? bytes_ : std::string_view{};
    for (std::string_view found; next_group(rest, tag, found);) {
      FieldReader inner(found, reading_);
      describe(inner);
    }
  }

  bool has(Tag tag) const { return ((numbers_present_ | bytes_present_) >> tag & 1) != 0; }
  /// For a value that is well formed but cannot be.
  void reject() { reading_.malformed = true; }
  void lack_room() { reading_.out_of_room = true; }

 private:
  struct Field {
    /// The value, or the size of the bytes.
    uint64_t number;
    const char* bytes;
  };

  /// One of the other type is malformed.
  bool has(Tag tag, uint32_t of_type);
  std::string_view bytes_of(Tag tag);
  static bool next_group(std::string_view& rest, Tag tag, std::string_view& found);

  std::string_view bytes_;
  Reading& reading_;
  uint32_t numbers_present_ = 0;
  uint32_t bytes_present_ = 0;
  std::array<Field, max_tag + 1> fields_{};
};

}  // namespace pcscf::control
