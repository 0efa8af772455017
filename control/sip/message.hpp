// A SIP message, indexed once. It holds views: the text must outlive it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

#include "control/sip/fields.hpp"
#include "control/sip/header_id.hpp"

namespace pcscf::sip {

/// Why a message cannot be used, as the response that says so.
struct Fault {
  uint16_t status = 0;
  std::string_view reason;

  explicit operator bool() const { return status != 0; }
};

struct Header {
  HeaderId id;
  std::string_view line;   ///< From the name to the end of the last CRLF.
  std::string_view value;  ///< Trimmed.
};

/// Where the start line, each header and the body are. Values are parsed when asked for.
class MessageIndex {
 public:
  static constexpr size_t max_headers = 200;

  class HeaderRange;
  class ValueRange;

  /// Indexes as far as it can even when there is a fault, so that an error response can be formed.
  explicit MessageIndex(std::string_view text);

  const Fault& fault() const { return fault_; }
  /// Every line up to the empty one was read as a header, whatever else may be wrong.
  bool headers_are_sound() const { return headers_end_ != 0 && !has_bad_line_; }
  /// Without leading empty lines, and without whatever follows the body.
  std::string_view text() const { return text_; }
  std::string_view body() const { return body_; }
  /// The empty text where the empty line starts.
  std::string_view end_of_headers() const { return text_.substr(headers_end_, 0); }

  bool is_request() const { return is_request_; }
  std::string_view method_name() const { return method_name_; }
  std::string_view request_uri() const { return request_uri_; }
  uint16_t status() const { return status_; }
  /// "200 OK".
  std::string_view status_and_reason() const { return status_and_reason_; }

  bool has(HeaderId id) const { return first(id) != 0; }
  bool repeats(HeaderId id) const { return has(id) && entries_[first(id)].next != 0; }
  /// The first header called `id`, which must be there.
  Header header(HeaderId id) const { return header_at(first(id)); }
  /// The whole value of the first header called `id`, or empty.
  std::string_view value(HeaderId id) const { return has(id) ? header(id).value : std::string_view{}; }
  /// Each line called `id`; for HeaderId::other, each line with no id of its own.
  HeaderRange headers(HeaderId id) const;
  /// Each comma-separated value of each line called `id`, skipping empty ones.
  ValueRange values(HeaderId id) const;
  std::string_view first_value(HeaderId id) const;
  /// Whether a list of tokens, such as Require, holds `token`.
  bool lists(HeaderId id, std::string_view token) const;

 protected:
  void note_fault(uint16_t status, std::string_view reason) {
    if (!fault_) fault_ = {status, reason};
  }

 private:
  // Entries are numbered from 1, so that 0 can mean "none".
  struct Entry {
    uint16_t line_begin, line_end, value_begin, value_end;
    HeaderId id;
    uint8_t next;
  };
  using EntryById = std::array<uint8_t, static_cast<size_t>(HeaderId::count)>;

  uint8_t first(HeaderId id) const { return first_[static_cast<size_t>(id)]; }
  Header header_at(uint8_t number) const {
    const Entry& entry = entries_[number];
    return {entry.id,
            {text_.data() + entry.line_begin, text_.data() + entry.line_end},
            {text_.data() + entry.value_begin, text_.data() + entry.value_end}};
  }

  size_t find_line_end(size_t from);
  void read_start_line(std::string_view line);
  bool index_headers(size_t from);
  void find_body();

  std::string_view text_;
  std::string_view body_;
  std::string_view method_name_;
  std::string_view request_uri_;
  std::string_view status_and_reason_;
  Fault fault_;
  size_t headers_end_ = 0;
  uint16_t status_ = 0;
  bool is_request_ = false;
  bool has_bad_line_ = false;
  EntryById first_{};
  std::array<Entry, max_headers + 1> entries_;
};

class MessageIndex::HeaderRange {
 public:
  HeaderRange(const MessageIndex& message, uint8_t entry) : message_(&message), entry_(entry) {}

  HeaderRange begin() const { return *this; }
  Items::End end() const { return {}; }
  bool operator!=(Items::End) const { return entry_ != 0; }
  Header operator*() const { return message_->header_at(entry_); }
  HeaderRange& operator++() {
    entry_ = message_->entries_[entry_].next;
    return *this;
  }

 private:
  const MessageIndex* message_;
  uint8_t entry_;
};

class MessageIndex::ValueRange {
 public:
  explicit ValueRange(HeaderRange lines) : lines_(lines) { settle(); }

  ValueRange begin() const { return *this; }
  Items::End end() const { return {}; }
  bool operator!=(Items::End) const { return items_ != Items::End{}; }
  std::string_view operator*() const { return *items_; }
  ValueRange& operator++() {
    ++items_;
    settle();
    return *this;
  }

 private:
  void settle();

  HeaderRange lines_;
  Items items_;
};

inline MessageIndex::HeaderRange MessageIndex::headers(HeaderId id) const { return {*this, first(id)}; }
inline MessageIndex::ValueRange MessageIndex::values(HeaderId id) const { return ValueRange(headers(id)); }

/// A message with the fields that every transaction needs parsed and checked. They are valid unless there is a fault.
class Message : public MessageIndex {
 public:
  explicit Message(std::string_view text);

  /// The request's method, also in a response.
  Method method() const { return cseq.method; }

  Via via;  ///< The top one. Parsed, if it can be, even when there is a fault.
  Party from;
  Party to;
  CSeq cseq;
  std::string_view call_id;
  Uri target;  ///< The Request-URI.
  std::optional<uint32_t> max_forwards;

 private:
  void check_request();
};

/// Whether a request other than REGISTER starts a dialog or stands alone.
inline bool is_initial(const Message& request) {
  constexpr std::array others{Method::register_, Method::ack,    Method::cancel, Method::bye,
                              Method::prack,     Method::update, Method::info};
  return request.to.tag.empty() && std::find(others.begin(), others.end(), request.method()) == others.end();
}

}  // namespace pcscf::sip
