#include "crypto/ipsec_mb/code_path.hpp"

#include <stdexcept>
#include <string>

namespace pcscf::crypto {

bool CodePath::available() { return __builtin_cpu_supports("aes") && __builtin_cpu_supports("pclmul"); }

CodePath::CodePath(Width width) : state_(alloc_mb_mgr(0), free_mb_mgr) {
  if (!state_) throw std::runtime_error("IPsec-MB: out of memory");
  // The library asks only the processor; this also asks whether the kernel saves the wide registers.
  if (width == Width::narrow || !__builtin_cpu_supports("avx2")) {
    init_mb_mgr_sse(get());
  } else if (!__builtin_cpu_supports("avx512f") && (get()->features & IMB_CPUFLAGS_AVX2) == IMB_CPUFLAGS_AVX2) {
    init_mb_mgr_avx2(get());
  } else {
    init_mb_mgr_auto(get(), nullptr);
  }
  if (const int error = imb_get_errno(get()); error != 0) {
    throw std::runtime_error(std::string("IPsec-MB does not start: ") + imb_get_strerror(error));
  }
}

}  // namespace pcscf::crypto
