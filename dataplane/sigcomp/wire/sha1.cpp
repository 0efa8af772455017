#include "dataplane/sigcomp/wire/sha1.hpp"

#include <openssl/evp.h>

#include <stdexcept>

namespace pcscf::sigcomp {

Sha1::Sha1() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free) {
  if (!context_ || EVP_DigestInit_ex2(context_.get(), EVP_sha1(), nullptr) != 1) {
    throw std::runtime_error("SigComp needs SHA-1, which OpenSSL does not provide");
  }
}

Sha1& Sha1::add(Bytes bytes) {
  EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size());
  return *this;
}

Digest Sha1::finish() {
  Digest digest{};
  EVP_DigestFinal_ex(context_.get(), digest.data(), nullptr);
  EVP_DigestInit_ex2(context_.get(), nullptr, nullptr);
  return digest;
}

}  // namespace pcscf::sigcomp
