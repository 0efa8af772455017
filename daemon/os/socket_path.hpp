// The address of a Unix socket whose path may be longer than the 107 bytes an address holds.
#pragma once

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <optional>
#include <string>

#include "common/os/descriptor.hpp"

namespace pcscf::daemon {

class SocketPath {
 public:
  /// Throws std::system_error.
  explicit SocketPath(const std::string& path) {
    std::string reachable = path;
    const size_t slash = path.rfind('/');
    if (path.size() >= sizeof address_.sun_path && slash != path.npos) {
      const std::string folder = path.substr(0, slash + 1);
      const std::string failure = "cannot open " + folder;
      folder_.emplace(open(folder.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC), failure);
      reachable = "/proc/self/fd/" + std::to_string(folder_->get()) + path.substr(slash);
    }
    if (reachable.size() >= sizeof address_.sun_path) {
      throw std::system_error(std::make_error_code(std::errc::filename_too_long), path);
    }
    reachable.copy(address_.sun_path, reachable.size());
  }

  /// Valid while this object lives.
  const sockaddr* address() const { return reinterpret_cast<const sockaddr*>(&address_); }
  socklen_t size() const { return sizeof address_; }

 private:
  std::optional<Descriptor> folder_;
  sockaddr_un address_{AF_UNIX, {}};
};

}  // namespace pcscf::daemon
