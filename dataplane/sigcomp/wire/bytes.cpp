#include "dataplane/sigcomp/wire/bytes.hpp"

namespace pcscf::sigcomp {

void append(Buffer& out, Bytes bytes) { out.insert(out.end(), bytes.begin(), bytes.end()); }

}  // namespace pcscf::sigcomp
