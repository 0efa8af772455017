#include "daemon/metrics/server.hpp"

#include <asio/ip/tcp.hpp>
#include <asio/read_until.hpp>
#include <asio/steady_timer.hpp>
#include <asio/write.hpp>
#include <list>
#include <utility>

#include "daemon/log.hpp"
#include "daemon/metrics/http.hpp"
#include "daemon/os/asio_address.hpp"
#include "daemon/os/event_thread.hpp"

namespace pcscf::daemon::metrics {

using asio::ip::tcp;

class Server::Parts {
 public:
  Parts(const MetricsSettings& settings, const Observed& node)
      : endpoint_{settings.address, settings.port}, node_(node), counters_(node.health.counters.add<Counters>()) {
    keep_house();
    thread_.start("pcscf-metrics");
  }
  ~Parts() { thread_.stop(); }

 private:
  struct Client {
    explicit Client(tcp::socket accepted) : socket(std::move(accepted)) {}

    tcp::socket socket;
    Time deadline = steady_now() + client_patience;
    /// The request, and then the response.
    std::string text;
  };
  using ClientPointer = std::shared_ptr<Client>;

  void keep_house() {
    if (!acceptor_.is_open()) listen();
    if (acceptor_.is_open() && !accepting_) accept();
    while (!clients_.empty() && clients_.front()->deadline <= steady_now()) drop_oldest();
    timer_.expires_after(std::chrono::seconds{1});
    timer_.async_wait([this](std::error_code) { keep_house(); });
  }

  void listen() {
    const tcp::endpoint local = to_asio(endpoint_);
    try {
      acceptor_ = tcp::acceptor(thread_.io(), local);
      log(LogLevel::info, "serving metrics and health checks", {{"address", endpoint_.to_string()}});
    } catch (const std::system_error& error) {
      if (std::exchange(has_warned_, true)) return;
      log(LogLevel::warning, "no metrics or health checks until their port can be opened",
          {{"address", endpoint_.to_string()}, {"reason", error.code().message()}});
    }
  }

  void accept() {
    accepting_ = true;
    acceptor_.async_accept([this](std::error_code error, tcp::socket socket) {
      // Without descriptors, trying again at once would spin.
      accepting_ = false;
      if (error) return;
      if (clients_.size() == max_clients) drop_oldest();
      serve(clients_.emplace_back(std::make_shared<Client>(std::move(socket))));
      accept();
    });
  }

  void serve(const ClientPointer& client) {
    const auto on_head = [this, client](std::error_code error, size_t size) {
      const bool too_long = error == asio::error::not_found;
      if (error && !too_long) return close(client);
      client->text = respond(std::string_view(client->text).substr(0, size), node_, counters_, steady_now());
      asio::async_write(client->socket, asio::buffer(client->text),
                        [this, client](std::error_code, size_t) { close(client); });
    };
    asio::async_read_until(client->socket, asio::dynamic_buffer(client->text, max_head_size), "\r\n\r\n", on_head);
  }

  void drop_oldest() {
    counters_.add(Counter::metrics_clients_dropped);
    close(ClientPointer(clients_.front()));
  }

  void close(const ClientPointer& client) {
    ::shutdown(client->socket.native_handle(), SHUT_RDWR);
    clients_.remove(client);
  }

  const Endpoint endpoint_;
  const Observed& node_;
  Counters& counters_;
  EventThread thread_;
  tcp::acceptor acceptor_{thread_.io()};
  asio::steady_timer timer_{thread_.io()};
  /// The oldest first. Shutting a socket down ends what is under way on it, which closes it.
  std::list<ClientPointer> clients_;
  bool accepting_ = false;
  bool has_warned_ = false;
};

Server::Server(const MetricsSettings& settings, const Observed& node)
    : parts_(std::make_unique<Parts>(settings, node)) {}

Server::~Server() = default;

}  // namespace pcscf::daemon::metrics
