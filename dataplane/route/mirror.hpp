// The thread that follows the kernel's routes and neighbours for the shards.
#pragma once

#include <functional>
#include <thread>

#include "dataplane/host/descriptor.hpp"
#include "dataplane/route/kernel_neighbours.hpp"

namespace pcscf::dataplane {

class Mirror {
 public:
  using Publish = std::function<void(const Tables&)>;

  /// Publishes once before it returns, and from its own thread after each change. Throws std::runtime_error.
  Mirror(const TwinIndexes& twins, Publish publish);
  ~Mirror();

  /// Asks for a neighbour to be resolved or confirmed. Any thread may; it never waits. False if too many are asking.
  bool request(const NextHop& hop) const;

 private:
  void run();
  void read_notifications();
  void serve_requests(Time now);
  void refresh(Time now);

  TwinIndexes twins_;
  Publish publish_;
  NetlinkSocket notifications_;
  KernelNeighbours neighbours_;
  Tables tables_;
  bool routes_outdated_ = true;
  bool neighbours_outdated_ = true;
  Time next_reload_{};
  Descriptor request_reader_;
  Descriptor request_writer_;
  Doorbell stop_;
  std::thread thread_;
};

}  // namespace pcscf::dataplane
