// A UDP socket, or a raw one for ESP or TCP, that can send from, and tell apart, many local addresses.
#pragma once

#include <optional>

#include "common/net/address.hpp"
#include "dataplane/wire/bytes.hpp"

namespace pcscf::sim {

class IpSocket {
 public:
  enum class Kind : uint8_t {
    udp,
    esp,
    tcp,
    /// Holds a TCP port and discards what comes to it, so that the kernel does not reset the connections of `tcp`.
    mute,
  };
  struct Received {
    Endpoint source;
    IpAddress destination;
    dataplane::Bytes payload;
  };

  /// Binds to `local`, or to its port on every address of its family. Throws std::runtime_error.
  IpSocket(Kind kind, const Endpoint& local, bool every_address);
  IpSocket(const IpSocket&) = delete;
  IpSocket& operator=(const IpSocket&) = delete;
  ~IpSocket();

  /// Returns 0 or an errno value. The kernel fragments what is too large.
  int send(const IpAddress& source, const Endpoint& destination, dataplane::ConstBytes payload) const;
  /// Never waits.
  std::optional<Received> receive(dataplane::Bytes buffer) const;
  int descriptor() const { return descriptor_; }

 private:
  Kind kind_;
  bool v4_;
  int descriptor_;
};

}  // namespace pcscf::sim
