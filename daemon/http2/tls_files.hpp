// The PEM files for TLS with mutual authentication.
#pragma once

#include <string>

namespace pcscf::http2 {

struct TlsFiles {
  std::string authority;
  std::string certificate;
  std::string private_key;
};

}  // namespace pcscf::http2
