// The requests that a PCF sends to us (TS 29.514 4.2.5).
#pragma once

#include <asio/io_context.hpp>
#include <memory>

#include "daemon/http2/message.hpp"
#include "daemon/n5/counters.hpp"
#include "daemon/n5/settings.hpp"
#include "daemon/policy/client.hpp"

namespace pcscf::n5 {

class Notifications {
 public:
  Notifications(const Settings& settings, asio::io_context& io, Counters& counters, daemon::NoticeHandler handler);

  /// The notifUri of a session. It holds the id, and so stays good after a restart.
  std::string uri_of(policy::SessionId id) const;
  void handle(const http2::Message& request, const http2::Responder& respond);

 private:
  const Settings& settings_;
  asio::io_context& io_;
  Counters& counters_;
  const daemon::NoticeHandler handler_;
  const std::string origin_;
  /// Each reply holds a share, so one that is dropped uncalled frees its place too.
  const std::shared_ptr<char> pending_ = std::make_shared<char>();
};

}  // namespace pcscf::n5
