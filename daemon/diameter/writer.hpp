// Builds a Diameter message.
#pragma once

#include <string>

#include "daemon/diameter/message.hpp"

namespace pcscf::diameter {

/// Lengths have 24 bits; the caller keeps a message well below that.
class Writer {
 public:
  explicit Writer(const Header& header);

  Writer& text(AvpName name, std::string_view data);
  Writer& number(AvpName name, uint32_t value);
  /// With its family, as the type Address has it.
  Writer& address(AvpName name, const IpAddress& value);
  /// As it was received.
  Writer& copy(const Avp& avp);

  /// What `add_members()` adds goes into the group.
  template <class Callback>
  Writer& group(AvpName name, Callback add_members) {
    const size_t start = open(name);
    add_members();
    return close(start);
  }

  /// Leaves the writer empty.
  std::string finish();

 private:
  size_t open(AvpName name);
  Writer& close(size_t start);
  void add_word(uint32_t value);
  void set_length(size_t at, size_t length);
  void pad();

  std::string bytes_;
};

}  // namespace pcscf::diameter
