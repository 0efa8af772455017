// TLS for HTTP/2, in either role (RFC 9113 9.2).
#pragma once

#include <asio/ssl/context.hpp>
#include <string>

#include "daemon/http2/tls_files.hpp"

namespace pcscf::http2 {

enum class Role : uint8_t { client, server };

/// The peer must show a certificate of `files.authority`. Throws std::runtime_error, naming the keys of `group`.
asio::ssl::context make_tls_context(const TlsFiles& files, Role role, const std::string& group);

/// Makes a client ask for `host`, a name or an address, and accept no other.
bool expect_host(SSL* connection, const std::string& host);
bool has_agreed_on_http2(const SSL* connection);

}  // namespace pcscf::http2
