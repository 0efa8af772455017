// The HTTP port for Prometheus and the health checks, on a thread of its own.
#pragma once

#include <memory>

#include "daemon/monitoring/observed.hpp"
#include "daemon/monitoring/settings.hpp"

namespace pcscf::daemon::metrics {

/// One more closes the oldest connection, so that clients which stall cannot keep out a health check.
inline constexpr size_t max_clients = 64;
/// For a client to send its request and take the response.
inline constexpr std::chrono::seconds client_patience{30};

class Server {
 public:
  /// If it cannot listen, it logs a warning and tries again every second. `node` outlives it.
  Server(const MetricsSettings& settings, const Observed& node);
  ~Server();

 private:
  class Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::daemon::metrics
