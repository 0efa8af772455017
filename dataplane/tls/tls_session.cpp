#include "dataplane/tls/tls_session.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <csignal>

namespace pcscf::dataplane {
namespace {

[[noreturn]] void throw_tls_error(const std::string& what) {
  const unsigned long error = ERR_get_error();
  ERR_clear_error();
  const char* const reason = ERR_reason_error_string(error);
  if (ERR_SYSTEM_ERROR(error)) throw std::system_error(ERR_GET_REASON(error), std::generic_category(), what);
  throw std::runtime_error(reason != nullptr ? what + ": " + reason : what);
}

}  // namespace

void FreeTls::operator()(ssl_st* session) const { SSL_free(session); }
void FreeTls::operator()(ssl_ctx_st* context) const { SSL_CTX_free(context); }

TlsContext::TlsContext(const TlsSettings& settings) : context_(SSL_CTX_new(TLS_server_method())) {
  SSL_CTX* const context = context_.get();
  if (context == nullptr) throw_tls_error("cannot start TLS");
  // OpenSSL writes to sockets without MSG_NOSIGNAL.
  std::signal(SIGPIPE, SIG_IGN);
  SSL_CTX_set_min_proto_version(context, settings.min_version == TlsVersion::v1_3 ? TLS1_3_VERSION : TLS1_2_VERSION);
  // SIP frames its own messages, so a missing close_notify cuts none short unseen.
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION | SSL_OP_CIPHER_SERVER_PREFERENCE |
                                   SSL_OP_IGNORE_UNEXPECTED_EOF | SSL_OP_NO_TICKET);
  // No resumption, and so no early data.
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_max_early_data(context, 0);
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
  // Else a peer could keep a shard inside one read with records that carry no data.
  SSL_CTX_clear_mode(context, SSL_MODE_AUTO_RETRY);
  if (SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM:ECDHE+CHACHA20:ECDHE+AES:!AESCCM") != 1)
    throw_tls_error("cannot start TLS");
  // Never ask a terminal for a passphrase.
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });

  // In this order a key that does not fit is dropped, which the last check reports.
  if (SSL_CTX_use_PrivateKey_file(context, settings.private_key.c_str(), SSL_FILETYPE_PEM) != 1) {
    throw_tls_error("cannot read " + settings.private_key + " (tls.private_key) as a PEM key without a passphrase");
  }
  if (SSL_CTX_use_certificate_chain_file(context, settings.certificate.c_str()) != 1) {
    throw_tls_error("cannot read " + settings.certificate + " (tls.certificate) as a PEM certificate");
  }
  if (SSL_CTX_check_private_key(context) != 1) {
    ERR_clear_error();
    throw std::runtime_error(settings.private_key + " (tls.private_key) is not the key of " + settings.certificate +
                             " (tls.certificate)");
  }
}

TlsSession::TlsSession(const TlsContext& context, const TcpSocket& socket) : session_(SSL_new(context.context_.get())) {
  if (session_ && SSL_set_fd(session_.get(), socket.descriptor()) != 1) session_.reset();
}

TlsSession::Handshake TlsSession::shake_hands() {
  ERR_clear_error();
  switch (SSL_get_error(session_.get(), SSL_accept(session_.get()))) {
    case SSL_ERROR_NONE: return Handshake::done;
    case SSL_ERROR_WANT_READ: return Handshake::wants_read;
    case SSL_ERROR_WANT_WRITE: return Handshake::wants_write;
    default: return Handshake::failed;
  }
}

Transfer TlsSession::read(std::span<char> room) {
  ERR_clear_error();
  return outcome(SSL_read(session_.get(), room.data(), static_cast<int>(room.size())));
}

Transfer TlsSession::write(std::string_view text) {
  ERR_clear_error();
  return outcome(SSL_write(session_.get(), text.data(), static_cast<int>(text.size())));
}

void TlsSession::finish() { SSL_shutdown(session_.get()); }

bool TlsSession::is_within_record() const {
  return SSL_has_pending(session_.get()) == 1 || std::string_view(SSL_rstate_string(session_.get())) == "RB";
}

Transfer TlsSession::outcome(int result) {
  switch (SSL_get_error(session_.get(), result)) {
    case SSL_ERROR_NONE: return {Transfer::Status::done, static_cast<size_t>(result)};
    case SSL_ERROR_WANT_READ:
    case SSL_ERROR_WANT_WRITE: return {Transfer::Status::blocked};
    case SSL_ERROR_ZERO_RETURN: return {Transfer::Status::finished};
    default: return {Transfer::Status::broken};
  }
}

}  // namespace pcscf::dataplane
