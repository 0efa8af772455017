// SHA-1, which names states and failed messages.
#pragma once

#include <array>
#include <memory>

#include "dataplane/sigcomp/wire/bytes.hpp"

struct evp_md_ctx_st;

namespace pcscf::sigcomp {

using Digest = std::array<uint8_t, 20>;

/// Hashes one string after another.
class Sha1 {
 public:
  /// Throws std::runtime_error if OpenSSL has no SHA-1.
  Sha1();

  Sha1& add(Bytes bytes);
  /// Also begins the next string.
  Digest finish();

 private:
  std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

}  // namespace pcscf::sigcomp
