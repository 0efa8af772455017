// The kernel's TCP sockets on a twin. None of the calls blocks.
#pragma once

#include <sys/uio.h>

#include <span>

#include "common/net/address.hpp"
#include "common/time/clock.hpp"
#include "dataplane/host/descriptor.hpp"

namespace pcscf::dataplane {

/// The outcome of a read or a write.
struct Transfer {
  enum class Status : uint8_t { done, blocked, finished, broken };

  Status status;
  size_t size = 0;
};

class TcpSocket {
 public:
  /// An accepted socket has its listener's.
  struct Options {
    int twin_index = 0;
    /// It shares its port, takes segments from nowhere but the twin, and leaves nothing in the kernel when closed.
    bool is_protected = false;
    int buffer_size = 0;  ///< For each direction. 0 leaves it to the kernel.
    Duration acknowledgement_timeout{};
  };

  TcpSocket() = default;
  /// Throws std::system_error.
  static TcpSocket listen(const Endpoint& local, const Options& options);
  /// Begins to connect, from any port if `local` has none. Empty, with errno set, if that fails at once.
  static TcpSocket connect(const Endpoint& local, const Endpoint& remote, const Options& options);
  /// Empty, with errno set, if there is none.
  TcpSocket accept(Endpoint& remote) const;

  Transfer read(std::span<char> room) const;
  Transfer write(std::span<iovec> parts) const;
  /// Sends a FIN after what was written.
  void finish() const;
  /// Closes with a reset.
  void abort();
  /// Closes without a word to the peer, where the process is allowed to; else with a reset.
  void vanish();

  bool has_failed() const;
  bool has_unacknowledged() const;
  Port local_port() const;
  int descriptor() const { return socket_.get(); }
  explicit operator bool() const { return static_cast<bool>(socket_); }

 private:
  explicit TcpSocket(int opened) : socket_(opened) {}
  static TcpSocket bound(const Endpoint& local, const Options& options);

  Descriptor socket_;
};

/// Whether errno tells of a lack of descriptors or memory.
inline bool out_of_sockets() { return errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM; }

/// Raises the process's limit on open files towards `wanted`, and returns the limit.
uint64_t raise_open_file_limit(uint64_t wanted);

}  // namespace pcscf::dataplane
