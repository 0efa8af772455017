// A socket that takes connections.
#pragma once

#include "common/plane/flow.hpp"
#include "dataplane/host/tcp_socket.hpp"

namespace pcscf::dataplane {

struct Listener {
  Side side;
  Endpoint local;
  TcpSocket socket;
};

}  // namespace pcscf::dataplane
