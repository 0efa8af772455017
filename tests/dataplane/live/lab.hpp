// Two private network namespaces joined by veth: ours, and the peer's, whose kernel plays UEs and core.
#pragma once

#include <functional>
#include <optional>

#include "dataplane/host/descriptor.hpp"
#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {

enum class Privilege : uint8_t { user_namespace, root };

/// Runs `body` in a process and a network namespace of its own, as DPDK starts only once in a process.
void isolated(const std::function<void()>& body, Privilege privilege = Privilege::user_namespace);

/// A test whose body is a function run by `isolated`.
#define LIVE_TEST(suite, name)                       \
  void suite##name##Body();                          \
  TEST(suite, name) { isolated(suite##name##Body); } \
  void suite##name##Body()

/// Returns the output of a command, which must succeed.
std::string shell(const std::string& command);
/// Waits up to 20 seconds.
bool eventually(const std::function<bool()>& condition);

/// The calling thread's network namespace.
Descriptor present_namespace();

struct Received {
  Octets bytes;
  Endpoint from;
  uint16_t vlan = 0;
};

class Socket {
 public:
  /// `type` and `protocol` are socket(2)'s.
  Socket(const Endpoint& local, int type, int protocol = 0);
  /// A packet socket.
  explicit Socket(const std::string& interface);

  void send(const Endpoint& to, ConstBytes bytes) const;
  void send(const Endpoint& to, std::string_view text) const { send(to, bytes_of(text)); }
  /// For a packet socket.
  void send(ConstBytes frame) const;
  bool connect(const Endpoint& to) const;
  /// Waits up to 20 seconds, and fails the test if nothing comes. An IPv4 raw socket's IP header is left out.
  Received receive() const;
  std::string receive_text() const { return std::string(text_of(receive().bytes)); }
  bool has_data() const;
  /// For a TCP socket that listens. Waits up to 20 seconds.
  Socket accept() const;
  int descriptor() const { return socket_.get(); }

 private:
  explicit Socket(Descriptor accepted) : socket_(std::move(accepted)) {}

  Descriptor socket_;
  bool skips_ip_header_ = false;
};

/// access0 leads to the peer's ue0 (192.0.2.2, 2001:db8:a::2) and core0 to its net0 (198.51.100.2, 2001:db8:c::2).
/// The peer's offloads are as veth has them by default, but its TCP makes no frames above the MTU.
class Lab {
 public:
  Lab();

  /// Calls `function` within the peer's namespace.
  template <class Function>
  auto at_peer(Function function) const {
    const Visit visit(*this);
    return function();
  }
  std::string peer_shell(const std::string& command) const {
    return at_peer([&] { return shell(command); });
  }
  template <class... Arguments>
  Socket peer_socket(const Arguments&... arguments) const {
    return at_peer([&] { return Socket(arguments...); });
  }

 private:
  struct Visit {
    explicit Visit(const Lab& visited);
    ~Visit();
    const Lab& lab;
  };

  Descriptor ours_;
  Descriptor peers_;
};

}  // namespace pcscf::dataplane
