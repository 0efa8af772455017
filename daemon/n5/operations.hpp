// Creates, updates and deletes application sessions (TS 29.514 4.2.2 to 4.2.4).
#pragma once

#include <map>
#include <memory>

#include "daemon/n5/notifications.hpp"
#include "daemon/n5/pcfs.hpp"

namespace pcscf::n5 {

class Operations {
 public:
  static constexpr unsigned max_redirects = 3;
  /// Only its answer tells where a session is. So a creation that has timed out is awaited this much longer, to be
  /// undone.
  static constexpr std::chrono::seconds late_wait{60};

  Operations(const Settings& settings, asio::io_context& io, Counters& counters, Pcfs& pcfs,
             const Notifications& notifications);

  void start(policy::Request request, daemon::PolicyCallback done);

 private:
  struct Operation;
  using Pointer = std::shared_ptr<Operation>;

  void set_deadline(const Pointer& operation);
  void offer_to_next_server(const Pointer& operation);
  void address_session(const Pointer& operation);
  void send(const Pointer& operation, const http2::Uri& uri);
  void on_result(const Pointer& operation, const http2::Result& result);
  void on_created(const Pointer& operation, const http2::Message& response, policy::Answer answer);
  void undo(policy::Request request);
  void finish(Operation& operation, policy::Answer answer);

  const Settings& settings_;
  asio::io_context& io_;
  Counters& counters_;
  Pcfs& pcfs_;
  const Notifications& notifications_;
  /// The creations that have timed out and are still awaited.
  std::map<policy::SessionId, Pointer> late_;
};

}  // namespace pcscf::n5
