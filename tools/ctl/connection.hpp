// A connection to pcscfd's control socket.
#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "common/os/descriptor.hpp"

namespace pcscf::ctl {

/// Its functions throw Failure.
class Connection {
 public:
  struct Reply {
    nlohmann::json value;
    bool is_last;
    /// The command failed for this reason, but has something to show.
    std::string error = {};
  };

  /// If `path` is closed to this user, it tries the read-only socket beside it.
  explicit Connection(const std::string& path);

  void ask(const std::vector<std::string>& words);
  /// Asks for the reply to end soon.
  void stop();
  /// None after Ctrl-C.
  std::optional<Reply> receive(bool wait_for_ever);

 private:
  int try_to_connect(const std::string& path);
  void write(const std::string& line);
  std::optional<std::string> read_line(bool wait_for_ever);

  std::string path_;
  Descriptor socket_;
  std::string received_;
};

}  // namespace pcscf::ctl
