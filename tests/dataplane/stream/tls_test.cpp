#include <openssl/pem.h>
#include <openssl/ssl.h>

#include "dataplane/tls/tls_session.hpp"
#include "tests/dataplane/stream/peers.hpp"

namespace pcscf::dataplane {
namespace {

const Endpoint tls_v4 = endpoint("192.0.2.1", 5061);

/// A key and its self-signed certificate, in one file.
class Credentials {
 public:
  explicit Credentials(const std::string& name = "tls")
      : file(testing::TempDir() + "pcscf-" + name + std::to_string(getpid())) {
    const std::unique_ptr<EVP_PKEY, void (*)(EVP_PKEY*)> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
    const std::unique_ptr<X509, void (*)(X509*)> certificate(X509_new(), X509_free);
    X509_NAME* const subject = X509_get_subject_name(certificate.get());
    X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_ASC, bytes_of("pcscf").data(), 5, -1, 0);
    X509_set_issuer_name(certificate.get(), subject);
    X509_gmtime_adj(X509_getm_notBefore(certificate.get()), -3600);
    X509_gmtime_adj(X509_getm_notAfter(certificate.get()), 3600);
    X509_set_pubkey(certificate.get(), key.get());
    X509_sign(certificate.get(), key.get(), EVP_sha256());
    const std::unique_ptr<BIO, int (*)(BIO*)> out(BIO_new_file(file.c_str(), "w"), BIO_free);
    PEM_write_bio_X509(out.get(), certificate.get());
    PEM_write_bio_PrivateKey(out.get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr);
  }
  ~Credentials() { std::remove(file.c_str()); }

  Settings settings() const {
    Settings settings = lab_settings();
    settings.tls = {.enabled = true, .certificate = file, .private_key = file};
    return settings;
  }

  const std::string file;
};

struct TlsClient {
  TlsClient(Socket connection, const Credentials& trusted, int version) : socket(std::move(connection)) {
    const std::unique_ptr<SSL_CTX, FreeTls> context(SSL_CTX_new(TLS_client_method()));
    SSL_CTX_set_security_level(context.get(), 0);
    SSL_CTX_set_min_proto_version(context.get(), version);
    SSL_CTX_set_max_proto_version(context.get(), version);
    SSL_CTX_load_verify_file(context.get(), trusted.file.c_str());
    SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
    session.reset(SSL_new(context.get()));
    SSL_set_fd(session.get(), socket.descriptor());
    shook_hands = SSL_connect(session.get()) == 1;
  }

  void write(std::string_view text) const {
    EXPECT_EQ(SSL_write(session.get(), text.data(), static_cast<int>(text.size())), std::ssize(text));
  }
  std::string read(size_t size) const {
    std::string text(size, ' ');
    size_t have = 0;
    for (size_t count = 0; have < size && SSL_read_ex(session.get(), &text[have], size - have, &count) == 1;)
      have += count;
    return text.substr(0, have);
  }

  Socket socket;
  std::unique_ptr<SSL, FreeTls> session;
  bool shook_hands;
};

LIVE_TEST(Tls, CarriesMessagesInBothVersionsOnTheUesShard) {
  const Lab lab;
  const Credentials credentials;
  Settings settings = credentials.settings();
  settings.shards = 3;
  RunningPath path(settings);
  for (const auto& [local, ue, version] :
       {std::tuple{access_v4, ue_v4, TLS1_2_VERSION}, {access_v6, ue_v6, TLS1_3_VERSION}}) {
    Delivery delivery{};
    {
      const TlsClient client(connect_peer(lab, ue, {local.address, tls_v4.port}), credentials, version);
      ASSERT_TRUE(client.shook_hands);
      for (const size_t size : {2, 3000, 32768}) {
        client.write(line_of_size(size));
        delivery = path.next();
        EXPECT_EQ(delivery.flow.transport, Transport::tls);
        EXPECT_EQ(delivery.shard, shard_of(bucket_of(ue.address), 3));
        path.send(delivery.flow, delivery.text, delivery.shard);
        EXPECT_TRUE(client.read(size) == line_of_size(size));
      }
      EXPECT_EQ(SSL_SESSION_is_resumable(SSL_get_session(client.session.get())), 0) << "so there is no early data";

      size_t sent = 0;
      const std::string line = line_of_size(30000);
      const uint64_t full = path.count(Counter::tcp_send_full);
      for (; path.count(Counter::tcp_send_full) == full && sent < 1000; ++sent)
        path.send(delivery.flow, line, delivery.shard);
      EXPECT_TRUE(path.next_undelivered().text == line);
      while (--sent > 0) ASSERT_TRUE(client.read(line.size()) == line);

      client.write("!\n");
      path.next();
      EXPECT_EQ(client.read(100), "refused\n");
      EXPECT_NE(SSL_get_shutdown(client.session.get()) & SSL_RECEIVED_SHUTDOWN, 0);
    }
    EXPECT_EQ(path.next_closed(), delivery.flow);
    delivery.flow.stream = StreamId::none;
    path.send(delivery.flow, "we open no TLS\n", delivery.shard);
    EXPECT_EQ(path.next_undelivered().flow, delivery.flow);
  }
  EXPECT_TRUE(path.reaches(Counter::tls_handshakes, 2));
}

LIVE_TEST(Tls, RefusesOldVersionsClearTextRenegotiationAndBadOrUnfinishedRecords) {
  const Lab lab;
  const Credentials credentials;
  Settings settings = credentials.settings();
  settings.tcp.message_timeout = std::chrono::seconds(2);
  RunningPath path(settings);
  const auto client = [&](int version) { return TlsClient(connect_peer(lab, ue_v4, tls_v4), credentials, version); };
  EXPECT_FALSE(client(TLS1_1_VERSION).shook_hands);
  write_text(connect_peer(lab, ue_v4, tls_v4), "REGISTER sip:example SIP/2.0\r\n");
  EXPECT_TRUE(path.reaches(Counter::tls_handshake_failed, 2));

  const TlsClient garbling = client(TLS1_3_VERSION);
  write_text(garbling.socket, "\x17\x03\x03\x01\x01" + text_of_size(257));
  EXPECT_TRUE(path.reaches(Counter::tls_broken, 1));
  const TlsClient stalling = client(TLS1_3_VERSION);
  write_text(stalling.socket, "\x17\x03\x03\x01\x01");
  EXPECT_TRUE(path.reaches(Counter::tcp_message_timeout, 1));
  const TlsClient renegotiating = client(TLS1_2_VERSION);
  ASSERT_EQ(SSL_renegotiate(renegotiating.session.get()), 1);
  EXPECT_NE(SSL_do_handshake(renegotiating.session.get()), 1);
  EXPECT_EQ(path.count(Counter::tcp_received), 0U);
}

LIVE_TEST(Tls, HandshakesAreLimitedInVersionNumberAndTime) {
  const Lab lab;
  const Credentials credentials;
  Settings settings = credentials.settings();
  settings.tls.min_version = TlsVersion::v1_3;
  settings.tls.max_handshakes = 2;
  settings.tls.handshake_timeout = std::chrono::seconds(3);
  RunningPath path(settings);
  lab.peer_shell("ip address add 192.0.2.3/24 dev ue0; ip address add 192.0.2.4/24 dev ue0");
  const auto from = [&](const char* host) { return connect_peer(lab, endpoint(host, 0), tls_v4); };
  EXPECT_FALSE(TlsClient(from("192.0.2.4"), credentials, TLS1_2_VERSION).shook_hands);

  const Socket oldest = from("192.0.2.2"), silent = from("192.0.2.3");
  const Socket one_too_many = lab.peer_socket(ue_v4, SOCK_STREAM);
  one_too_many.connect(tls_v4);
  EXPECT_TRUE(TlsClient(from("192.0.2.4"), credentials, TLS1_3_VERSION).shook_hands);
  EXPECT_TRUE(ends(one_too_many) && ends(oldest) && ends(silent));
  EXPECT_TRUE(path.reaches(Counter::tls_handshake_limit, 2));
  EXPECT_TRUE(path.reaches(Counter::tls_handshake_timeout, 1));
}

LIVE_TEST(Tls, DoesNotListenUnlessEnabled) {
  const Lab lab;
  Settings settings = lab_settings();
  // So that the kernel itself refuses.
  settings.flood.host_services = {{HostService::Kind::all}};
  const RunningPath path(settings);
  EXPECT_FALSE(lab.peer_socket(ue_v4, SOCK_STREAM).connect(tls_v4));
}

TEST(Tls, NamesAFileThatIsMissingOrDoesNotFit) {
  const Credentials ours, others("other");
  const auto failure = [](const std::string& certificate, const std::string& key) -> std::string {
    try {
      const TlsContext context({.certificate = certificate, .private_key = key});
    } catch (const std::runtime_error& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_EQ(failure(ours.file, ours.file), "");
  EXPECT_EQ(failure(ours.file + "x", ours.file),
            "cannot read " + ours.file + "x (tls.certificate) as a PEM certificate: No such file or directory");
  EXPECT_TRUE(failure(ours.file, "/dev/null").starts_with("cannot read /dev/null (tls.private_key)"));
  EXPECT_EQ(failure(ours.file, others.file),
            others.file + " (tls.private_key) is not the key of " + ours.file + " (tls.certificate)");
}

}  // namespace
}  // namespace pcscf::dataplane
