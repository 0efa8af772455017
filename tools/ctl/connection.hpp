// A connection to pcscfd's control socket.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "common/os/descriptor.hpp"

namespace pcscf::ctl {

/// The daemon answered, with an error.
struct Refused : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Anything else that it throws means that no daemon could be reached.
class Connection {
 public:
  explicit Connection(const std::string& path);

  /// Sends a command and returns its result.
  nlohmann::json ask(const std::vector<std::string>& words);

 private:
  std::string read_line();

  std::string path_;
  Descriptor socket_;
};

}  // namespace pcscf::ctl
