// All that is known of one identity at one address.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/logbook/history.hpp"

namespace pcscf::daemon {

struct Evidence : LogbookEntry {
  /// It is known only by its address, which others may share.
  bool of_address = false;
};

struct CaseFile {
  IpAddress address;
  /// Either may be empty.
  std::string private_identity;
  std::string public_identity;
  /// Oldest first.
  std::vector<Evidence> evidence;
  /// Set while it is registered: when the last of its registrations runs out.
  std::optional<Time> registered_until;
  /// When its latest message came that proved its sender.
  Time last_heard;
  Time now;
};

}  // namespace pcscf::daemon
