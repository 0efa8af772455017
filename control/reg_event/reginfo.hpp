// application/reginfo+xml (RFC 3680 5) with the extensions of TS 24.229 7.10.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pcscf::control {

struct Reginfo {
  struct Contact {
    std::string uri;
    /// Safe inside a quoted string.
    std::string display_name;
    bool active = false;
    bool shortened = false;
    std::optional<uint32_t> expires_seconds;
  };

  struct Registration {
    /// The address of record, or the wildcard that stands for it. It parses as a URI.
    std::string identity;
    bool terminated = false;
    /// Its policy makes the UE a privileged sender.
    bool privileged = false;
    std::vector<Contact> contacts;
  };

  uint32_t version = 0;
  std::vector<Registration> registrations;

  static std::optional<Reginfo> parse(std::string_view xml);
};

}  // namespace pcscf::control
