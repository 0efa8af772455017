// The way back to whoever sent a request.
#pragma once

#include <sys/types.h>

#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace pcscf::daemon {

struct Caller {
  /// As the kernel names the other end of the socket.
  uid_t uid = 0;
  pid_t pid = 0;
  bool read_only = false;
  /// No client, but SIGHUP.
  bool is_signal = false;
};

/// For the service thread only.
class Channel {
 public:
  virtual ~Channel() = default;

  /// Queues a line, given without its line feed. The `last` one ends the reply, and clears the callbacks.
  virtual void write(std::string line, bool last) = 0;
  /// The bytes that the client has not yet taken.
  virtual size_t backlog() const { return 0; }

  Caller caller;
  /// The client has asked for the reply to end, or has gone.
  bool stopped = false;
  /// Each is called at most once.
  std::function<void()> on_drained;
  std::function<void()> on_stop;
};

/// Takes a request without its line feed. It must see to it that a last line is written, now or later.
using RequestHandler = std::function<void(std::string_view, const std::shared_ptr<Channel>&)>;

}  // namespace pcscf::daemon
