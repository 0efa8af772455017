// The input is any text. Masking changes it only by writing X, and no text around a key can hide that key.
#include <cstdint>
#include <cstdlib>
#include <string>

#include "daemon/tracing/redaction.hpp"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(reinterpret_cast<const char*>(data), size);
  const std::string masked = pcscf::daemon::without_keys(text);
  for (size_t i = 0; i < size; ++i) {
    if (masked[i] != text[i] && masked[i] != 'X') std::abort();
  }

  const std::string key = "00112233445566778899aabbccddeeff";
  const size_t place = size == 0 ? 0 : data[size - 1] * size / 256;
  for (const std::string name : {"ck=\"", "IK = ", "inline:"}) {
    const std::string hidden = pcscf::daemon::without_keys(std::string(text).insert(place, name + key));
    if (hidden.substr(place + name.size(), key.size()) != std::string(key.size(), 'X')) std::abort();
  }
  return 0;
}
