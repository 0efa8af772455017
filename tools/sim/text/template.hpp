// Messages written as text with {fields}, split once and filled in by copying.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "control/sip/writer.hpp"

// clang-format off
#define PCSCF_SIM_FIELDS(X)                                                                       \
  /* Who speaks. `local` is address and port; `ip_version` is IP4 or IP6. */                      \
  X(domain) X(user) X(identity) X(transport) X(local) X(ip) X(ip_version)                         \
  /* `host` is `ip` as in a URI; `serial` six digits; `digits` is `number` as dialled at home. */  \
  X(host) X(serial) X(number) X(digits)                                                           \
  /* Transaction and dialog. `from` and `to` are whole values. */                                 \
  X(target) X(status) X(branch) X(vias) X(route) X(record_route) X(from) X(to) X(call_id) X(cseq) \
  X(rack) X(session) X(token) X(decimal) X(length) X(body)                                        \
  /* Registration. `credentials` are the digest parameters that follow `uri`. */                  \
  X(expires) X(security_client) X(security_verify) X(realm) X(credentials)                        \
  X(nonce) X(qop) X(ck) X(ik) X(path) X(contact)                                                  \
  /* One entry of Security-Client. */                                                             \
  X(alg) X(ealg) X(spi_c) X(spi_s) X(port_c) X(port_s)
// clang-format on

namespace pcscf::sim {

#define PCSCF_SIM_FIELD(name) name,
enum class Field : uint8_t { PCSCF_SIM_FIELDS(PCSCF_SIM_FIELD) count };
#undef PCSCF_SIM_FIELD

/// The values for one message.
class Fields {
 public:
  // Written out so that the scratch space is not zeroed.
  Fields() {}

  /// A value assigned here is not copied: it must outlive the rendering.
  std::string_view& operator[](Field field) { return values_[static_cast<size_t>(field)]; }
  std::string_view operator[](Field field) const { return values_[static_cast<size_t>(field)]; }
  /// Formats and keeps the pieces.
  template <class... Pieces>
  void set(Field field, const Pieces&... pieces) {
    set_by(field, [&](sip::Writer& out) { (out << ... << pieces); });
  }
  template <class Write>
  void set_by(Field field, Write write) {
    const size_t start = scratch_.size();
    write(scratch_);
    (*this)[field] = scratch_.text().substr(start);
  }
  /// Sets `transport`, `local`, `host`, `ip` and `ip_version`.
  void set_local(const Endpoint& local, Transport transport);

 private:
  std::array<std::string_view, static_cast<size_t>(Field::count)> values_;
  sip::Writer scratch_;
};

/// Lines end in LF and are sent with CRLF. A line that starts with "?" is left out when its first field is empty.
/// {length} is the size of what follows the first empty line.
class Template {
 public:
  Template() = default;
  /// Throws std::invalid_argument for an unknown field.
  explicit Template(std::string source);

  const std::string& source() const { return source_; }
  /// Appends to `out` and returns all that it holds.
  std::string_view render(Fields& fields, sip::Writer& out) const;

 private:
  /// Literal text, then a field unless that is `count`.
  struct Piece {
    std::string literal;
    Field field = Field::count;
    Field needs = Field::count;
  };

  std::string source_;
  std::vector<Piece> pieces_;
  size_t first_body_piece_ = SIZE_MAX;
};

}  // namespace pcscf::sim
