#include "daemon/http2/tls.hpp"

#include <openssl/x509v3.h>

#include <algorithm>
#include <stdexcept>

#include "common/net/address.hpp"

namespace pcscf::http2 {
namespace {

constexpr unsigned char protocols[] = {2, 'h', '2'};

int choose_http2(SSL* /*connection*/, const unsigned char** chosen, unsigned char* size, const unsigned char* offered,
                 unsigned offered_size, void* /*user*/) {
  const int result = SSL_select_next_proto(const_cast<unsigned char**>(chosen), size, protocols, sizeof protocols,
                                           offered, offered_size);
  return result == OPENSSL_NPN_NEGOTIATED ? SSL_TLSEXT_ERR_OK : SSL_TLSEXT_ERR_ALERT_FATAL;
}

}  // namespace

asio::ssl::context make_tls_context(const TlsFiles& files, Role role, const std::string& group) {
  asio::ssl::context context(role == Role::client ? asio::ssl::context::tls_client : asio::ssl::context::tls_server);
  SSL_CTX* const native = context.native_handle();
  SSL_CTX_set_min_proto_version(native, TLS1_2_VERSION);
  SSL_CTX_set_options(native, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION | SSL_OP_NO_TICKET);
  SSL_CTX_set_session_cache_mode(native, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(native, 0);
  SSL_CTX_set_cipher_list(native, "ECDHE+AESGCM:ECDHE+CHACHA20");
  // Never ask a terminal for a passphrase.
  SSL_CTX_set_default_passwd_cb(native, [](char*, int, int, void*) { return -1; });
  SSL_CTX_set_verify(native, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  if (role == Role::client) {
    SSL_CTX_set_alpn_protos(native, protocols, sizeof protocols);
  } else {
    SSL_CTX_set_alpn_select_cb(native, choose_http2, nullptr);
  }

  const auto require = [&group](int result, const std::string& path, const char* key, const char* what) {
    ERR_clear_error();
    if (result != 1) throw std::runtime_error("cannot read " + path + " (" + group + '.' + key + ") as " + what);
  };
  require(SSL_CTX_load_verify_file(native, files.authority.c_str()), files.authority, "authority", "PEM certificates");
  require(SSL_CTX_use_certificate_chain_file(native, files.certificate.c_str()), files.certificate, "certificate",
          "a PEM certificate");
  SSL_CTX_use_PrivateKey_file(native, files.private_key.c_str(), SSL_FILETYPE_PEM);
  require(SSL_CTX_check_private_key(native), files.private_key, "private_key",
          "the certificate's PEM key, without a passphrase");
  return context;
}

bool expect_host(SSL* connection, const std::string& host) {
  if (IpAddress::parse(host)) return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(connection), host.c_str()) == 1;
  return SSL_set_tlsext_host_name(connection, host.c_str()) == 1 && SSL_set1_host(connection, host.c_str()) == 1;
}

bool has_agreed_on_http2(const SSL* connection) {
  const unsigned char* name = nullptr;
  unsigned size = 0;
  SSL_get0_alpn_selected(connection, &name, &size);
  return std::ranges::equal(std::span(name, size), std::span(protocols).subspan(1));
}

}  // namespace pcscf::http2
