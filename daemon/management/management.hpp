// The control sockets with their commands.
#pragma once

#include <memory>

#include "daemon/config/config.hpp"
#include "daemon/management/commands.hpp"
#include "daemon/management/service.hpp"

namespace pcscf::daemon {

/// The arguments outlive it. What needs root is done when it is made.
class Management {
 public:
  /// Throws std::runtime_error.
  Management(Service& service, const NodeView& node, const Config& config);
  ~Management();

  Commands& commands();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::daemon
