#include "daemon/n5/client.hpp"

#include <algorithm>
#include <asio/post.hpp>

#include "daemon/http2/server.hpp"
#include "daemon/n5/operations.hpp"
#include "daemon/os/event_thread.hpp"

namespace pcscf::n5 {
namespace {

class Client final : public daemon::PolicyClient {
 public:
  Client(Settings settings, const daemon::DnsSettings& dns, daemon::Health& health, daemon::NoticeHandler on_notice)
      : settings_(std::move(settings)),
        health_(health),
        counters_(health.counters.add<Counters>()),
        pcfs_(settings_, dns, thread_.io(), health.peers),
        notifications_(settings_, thread_.io(), counters_, std::move(on_notice)),
        operations_(settings_, thread_.io(), counters_, pcfs_, notifications_) {
    listen();
    thread_.start("n5");
  }
  ~Client() override { thread_.stop(); }

  void send(policy::Request request, daemon::PolicyCallback done) override {
    asio::post(thread_.io(), [this, request = std::move(request), done = std::move(done)]() mutable {
      // The sessions of a node that is fenced may be in use at the other.
      if (!daemon::is_serving(health_.role))
        return done({.id = request.id, .outcome = policy::Outcome::unreachable, .reason = "this node is not serving"});
      operations_.start(std::move(request), std::move(done));
    });
  }

 private:
  void listen() {
    if (settings_.is_secure()) server_tls_ = http2::make_tls_context(settings_.tls, http2::Role::server, "n5");
    const auto admits = [this](const IpAddress& address) {
      return pcfs_.has_one_at(address) || std::ranges::any_of(settings_.notify_from, [&](const Prefix& network) {
               return network.contains(address);
             });
    };
    const auto handle = [this](const http2::Message& request, const http2::Responder& respond) {
      // Sessions that are still being restored are not to be denied.
      if (!daemon::is_serving(health_.role)) return respond({.status = 503});
      notifications_.handle(request, respond);
    };
    const Endpoint local{settings_.notify_address.at(0), settings_.notify_port};
    try {
      server_.emplace(thread_.io(), local,
                      http2::Server::Setup{server_tls_ ? &*server_tls_ : nullptr, settings_.ping_interval, admits,
                                           [this] { counters_.add(Counter::n5_connections_refused); }, handle});
    } catch (const std::system_error& error) {
      throw std::system_error(error.code(), "cannot listen on " + local.to_string() + " (n5.notify_port)");
    }
  }

  const Settings settings_;
  const daemon::Health& health_;
  Counters& counters_;
  daemon::EventThread thread_;
  Pcfs pcfs_;
  Notifications notifications_;
  Operations operations_;
  std::optional<asio::ssl::context> server_tls_;
  std::optional<http2::Server> server_;
};

}  // namespace

std::unique_ptr<daemon::PolicyClient> start_client(const Settings& settings, const daemon::DnsSettings& dns,
                                                   daemon::Health& health, daemon::NoticeHandler on_notice) {
  return std::make_unique<Client>(settings, dns, health, std::move(on_notice));
}

}  // namespace pcscf::n5
