// OpenSSL's TLS, as a server.
#pragma once

#include <memory>
#include <string_view>

#include "dataplane/host/tcp_socket.hpp"
#include "dataplane/settings.hpp"

struct ssl_st;
struct ssl_ctx_st;

namespace pcscf::dataplane {

struct FreeTls {
  void operator()(ssl_st* session) const;
  void operator()(ssl_ctx_st* context) const;
};

/// The certificate, the key and the policy.
class TlsContext {
 public:
  /// Throws std::runtime_error with a message for the operator.
  explicit TlsContext(const TlsSettings& settings);

 private:
  friend class TlsSession;

  std::unique_ptr<ssl_ctx_st, FreeTls> context_;
};

/// One connection's. It may pass from thread to thread, and does not own its socket.
class TlsSession {
 public:
  enum class Handshake : uint8_t { done, wants_read, wants_write, failed };

  TlsSession() = default;
  /// Empty if memory is short.
  TlsSession(const TlsContext& context, const TcpSocket& socket);

  Handshake shake_hands();
  /// Reads one record. With 16 kB of room, nothing that the socket no longer shows is left to read.
  Transfer read(std::span<char> room);
  /// After `blocked`, the next call must have the same text.
  Transfer write(std::string_view text);
  /// Sends close_notify, if the socket takes it.
  void finish();
  bool is_within_record() const;

  explicit operator bool() const { return session_ != nullptr; }

 private:
  Transfer outcome(int result);

  std::unique_ptr<ssl_st, FreeTls> session_;
};

}  // namespace pcscf::dataplane
