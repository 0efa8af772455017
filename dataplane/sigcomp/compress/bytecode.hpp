// The bytecodes that we send.
#pragma once

#include "dataplane/sigcomp/state/state.hpp"
#include "dataplane/sigcomp/wire/resources.hpp"

namespace pcscf::sigcomp {

inline constexpr uint16_t bytecode_origin = 128;

/// Our decompressor, as the state that it saves itself in. It announces `resources` and `version` to the peer.
State decompressor_bytecode(const Resources& resources, uint8_t version);

/// Outputs its input (RFC 4896 11).
inline constexpr std::array<uint8_t, 10> null_bytecode{0x1c, 0x01, 0x86, 0x09, 0x22, 0x86, 0x01, 0x16, 0xf9, 0x23};
/// The memory that it needs: the operands of its last instruction are the zeros behind it.
inline constexpr size_t null_bytecode_memory = bytecode_origin + null_bytecode.size() + 7;

}  // namespace pcscf::sigcomp
