// The lab's endpoints.
#pragma once

#include "tests/dataplane/support/packets.hpp"

namespace pcscf::dataplane {

inline const Endpoint access_v4 = endpoint("192.0.2.1", 5060);
inline const Endpoint access_v6 = endpoint("2001:db8:a::1", 5060);
inline const Endpoint core_v4 = endpoint("198.51.100.1", 5060);
inline const Endpoint core_v6 = endpoint("2001:db8:c::1", 5060);
inline const Endpoint ue_v4 = endpoint("192.0.2.2", 5062);
inline const Endpoint ue_v6 = endpoint("2001:db8:a::2", 5062);
inline const Endpoint server_v4 = endpoint("198.51.100.2", 5060);
inline const Endpoint server_v6 = endpoint("2001:db8:c::2", 5060);

}  // namespace pcscf::dataplane
