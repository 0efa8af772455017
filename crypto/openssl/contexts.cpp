#include "crypto/openssl/contexts.hpp"

#include <openssl/core_names.h>
#include <openssl/err.h>

#include <utility>

namespace pcscf::crypto {
namespace {

constexpr uint8_t blank_key[24] = {};

}  // namespace

CipherContext::CipherContext(const char* algorithm) {
  const std::unique_ptr<EVP_CIPHER, decltype(&EVP_CIPHER_free)> cipher(EVP_CIPHER_fetch(nullptr, algorithm, nullptr),
                                                                       EVP_CIPHER_free);
  context_.reset(EVP_CIPHER_CTX_new());
  if (!cipher || !context_ || EVP_CipherInit_ex2(context_.get(), cipher.get(), nullptr, nullptr, 1, nullptr) != 1 ||
      EVP_CIPHER_CTX_set_padding(context_.get(), 0) != 1) {
    context_.reset();
    ERR_clear_error();
  }
}

bool CipherContext::start(Operation operation, const uint8_t* key, const uint8_t* iv) {
  keyed_ = true;
  return EVP_CipherInit_ex2(context_.get(), nullptr, key, iv, operation == Operation::seal ? 1 : 0, nullptr) == 1;
}

bool CipherContext::update(uint8_t* out, std::span<const uint8_t> in) {
  const int size = static_cast<int>(in.size());
  int written = 0;
  return size == 0 || (EVP_CipherUpdate(context_.get(), out, &written, in.data(), size) == 1 && written == size);
}

bool CipherContext::run_cbc(Operation operation, const uint8_t* key, const uint8_t* iv, std::span<uint8_t> text) {
  return start(operation, key, iv) && update(text.data(), text);
}

Outcome CipherContext::run_gcm(Operation operation, const uint8_t* key, const uint8_t* nonce,
                               std::span<const uint8_t> additional, std::span<uint8_t> text, std::span<uint8_t> tag) {
  if (!start(operation, key, nonce) || !update(nullptr, additional) || !update(text.data(), text)) {
    return Outcome::failed;
  }
  const auto pass_tag = [&](int command) {
    return EVP_CIPHER_CTX_ctrl(context_.get(), command, static_cast<int>(tag.size()), tag.data()) == 1;
  };
  const auto finish = [&] {
    int written = 0;
    return EVP_CipherFinal_ex(context_.get(), tag.data(), &written) == 1;
  };
  if (operation == Operation::seal)
    return finish() && pass_tag(EVP_CTRL_AEAD_GET_TAG) ? Outcome::done : Outcome::failed;
  if (!pass_tag(EVP_CTRL_AEAD_SET_TAG)) return Outcome::failed;
  return finish() ? Outcome::done : Outcome::bad_icv;
}

void CipherContext::forget_key() {
  if (!keyed_) return;
  start(Operation::seal, blank_key, blank_key);
  keyed_ = false;
}

HmacContext::HmacContext(const char* hash) {
  const std::unique_ptr<EVP_MAC, decltype(&EVP_MAC_free)> mac(EVP_MAC_fetch(nullptr, "HMAC", nullptr), EVP_MAC_free);
  if (mac) context_.reset(EVP_MAC_CTX_new(mac.get()));
  const OSSL_PARAM parameters[] = {OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, const_cast<char*>(hash), 0),
                                   OSSL_PARAM_construct_end()};
  if (!context_ || EVP_MAC_CTX_set_params(context_.get(), parameters) != 1) {
    context_.reset();
    ERR_clear_error();
  }
}

bool HmacContext::run(std::span<const uint8_t> key, std::span<const uint8_t> data, Digest& digest) {
  keyed_ = true;
  size_t written = 0;
  return EVP_MAC_init(context_.get(), key.data(), key.size(), nullptr) == 1 &&
         EVP_MAC_update(context_.get(), data.data(), data.size()) == 1 &&
         EVP_MAC_final(context_.get(), digest.data(), &written, digest.size()) == 1;
}

void HmacContext::forget_key() {
  if (std::exchange(keyed_, false)) EVP_MAC_init(context_.get(), blank_key, sizeof blank_key, nullptr);
}

}  // namespace pcscf::crypto
