// The service thread's event loop: all the work that may wait, and so cannot run on a shard.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace pcscf::daemon {

/// Turns a request line into a reply line, both without their line feed.
using RequestHandler = std::function<std::string(std::string_view)>;

inline constexpr size_t max_request_size = 4096;
/// One more closes the connection that has been silent longest.
inline constexpr size_t max_control_clients = 64;

/// Holds back the signals that the service handles, until it runs. Call it before starting any thread.
void defer_signals();

class Service {
 public:
  /// Listens on `socket_path`, in place of whatever is there. Throws std::runtime_error.
  Service(const std::string& socket_path, RequestHandler handler);
  ~Service();

  /// Serves until SIGTERM, SIGINT or `stop`.
  void run();
  /// From any thread.
  void stop();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::daemon
