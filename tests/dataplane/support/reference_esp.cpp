#include "tests/dataplane/support/reference_esp.hpp"

#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <memory>

namespace pcscf::dataplane {
namespace {

Octets aes_cbc(const SessionKeys& keys, const uint8_t* iv, ConstBytes input, bool encrypt) {
  const std::unique_ptr<EVP_CIPHER_CTX, void (*)(EVP_CIPHER_CTX*)> context(EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free);
  EVP_CipherInit(context.get(), EVP_aes_128_cbc(), keys.ck.data(), iv, encrypt ? 1 : 0);
  EVP_CIPHER_CTX_set_padding(context.get(), 0);
  Octets output(input.size());
  int size = 0;
  EVP_CipherUpdate(context.get(), output.data(), &size, input.data(), static_cast<int>(input.size()));
  return output;
}

// HMAC pads its key with zeros, as TS 33.203 annex I does with IK.
Octets icv_of(const SessionKeys& keys, ConstBytes covered) {
  Octets digest(20);
  HMAC(EVP_sha1(), keys.ik.data(), 16, covered.data(), covered.size(), digest.data(), nullptr);
  digest.resize(12);
  return digest;
}

}  // namespace

Octets reference_pad(Octets payload, uint8_t next_header) {
  uint8_t count = 0;
  while (payload.size() % 16 != 14) payload.push_back(++count);
  payload.push_back(count);
  payload.push_back(next_header);
  return payload;
}

Octets reference_seal(const SessionKeys& keys, Spi spi, uint32_t sequence, const Octets& padded) {
  Octets packet(24, static_cast<uint8_t>(sequence));
  store32(&packet[0], number(spi));
  store32(&packet[4], sequence);
  for (const uint8_t byte : aes_cbc(keys, &packet[8], padded, true)) packet.push_back(byte);
  for (const uint8_t byte : icv_of(keys, packet)) packet.push_back(byte);
  return packet;
}

Octets reference_message(const SaSetSpec& spec, uint32_t sequence, std::string_view text) {
  const Flow flow = flow_from_ue(spec);
  return reference_seal(spec.keys, spec.local.server_spi, sequence,
                        reference_pad(udp_datagram(flow.remote, flow.local, text)));
}

std::optional<ReferenceOpened> reference_open(const SessionKeys& keys, const Octets& packet) {
  if (packet.size() < 52) return std::nullopt;
  const ConstBytes covered = ConstBytes(packet).first(packet.size() - 12);
  if (icv_of(keys, covered) != Octets(packet.end() - 12, packet.end())) return std::nullopt;
  return ReferenceOpened{Spi{load32(&packet[0])}, load32(&packet[4]),
                         aes_cbc(keys, &packet[8], covered.subspan(24), false)};
}

}  // namespace pcscf::dataplane
