// SigComp that we did not write: the published vectors, and zlib behind RFC 4464's DEFLATE bytecode.
#pragma once

#include <string>

#include "dataplane/sigcomp/wire/bytes.hpp"

namespace pcscf::sigcomp {

inline constexpr const char* vectors_absent = "../shared/vectors/sigcomp is absent";

/// The text of a file of ../shared/vectors/sigcomp; empty if it is absent.
std::string read_vectors(const std::string& name);

Buffer from_hex(std::string_view hex);
std::string to_hex(Bytes bytes);

/// Empty if the vectors are absent.
Buffer foreign_deflate_message(std::string_view plain);

}  // namespace pcscf::sigcomp
