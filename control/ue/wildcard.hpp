// Wildcarded public identities (TS 23.003 13.4A and 13.5): a POSIX extended regular expression between the outermost
// two exclamation marks of the user part, as in sip:room-!.*!@example.com or tel:+1555010![0-9]%7B2%7D!.
#pragma once

#include "control/sip/uri.hpp"

namespace pcscf::control {

bool is_wildcard(const sip::Uri& uri);
bool wildcard_includes(const sip::Uri& wildcard, const sip::Uri& uri);

}  // namespace pcscf::control
