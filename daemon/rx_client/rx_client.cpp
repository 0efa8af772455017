#include "daemon/rx_client/rx_client.hpp"

#include <asio/post.hpp>
#include <asio/steady_timer.hpp>
#include <future>
#include <utility>

#include "daemon/log.hpp"
#include "daemon/os/event_thread.hpp"
#include "daemon/rx/client.hpp"
#include "daemon/rx_client/connection.hpp"

namespace pcscf::daemon {
namespace {

class RxClient final : public PolicyClient, private rx::World {
 public:
  RxClient(rx::Settings settings, Health& health, NoticeHandler on_notice)
      : settings_(std::move(settings)),
        health_(health),
        on_notice_(std::move(on_notice)),
        client_(settings_, *this, health.counters.add<rx::Counters>(), random_) {
    asio::post(thread_.io(), [this] { tick(); });
    thread_.start("rx");
  }

  ~RxClient() override { thread_.stop(); }

  void finish() override {
    const std::future<void> left = left_.get_future();
    asio::post(thread_.io(), [this] { leaving_ = true; });
    left.wait();
  }

  void send(policy::Request request, PolicyCallback done) override {
    asio::post(thread_.io(), [this, asked = std::move(request), callback = std::move(done)]() mutable {
      follow_role();
      client_.send(std::move(asked), std::move(callback), steady_now());
    });
  }

 private:
  static constexpr Duration tick_interval{50};

  // A standby keeps away: with the same Origin-Host it would take the active node's place at the peer.
  void follow_role() {
    const bool active = !leaving_ && is_serving(health_.role);
    if (std::exchange(active_, active) == active) return;
    client_.set_active(active, steady_now());
    if (active || leaving_) return;
    for (const Endpoint& peer : settings_.peers) health_.peers.forget("rx", peer.to_string());
  }

  void tick() {
    follow_role();
    client_.on_time(steady_now());
    if (leaving_ && client_.has_left()) return left_.set_value();
    timer_.expires_after(leaving_ ? Duration{1} : tick_interval);
    timer_.async_wait([this](std::error_code) { tick(); });
  }

  void connect(size_t peer) override {
    connections_[peer] = std::make_shared<DiameterConnection>(
        thread_.io(), DiameterConnection::Callbacks{
                          [this, peer](const IpAddress& local) { client_.on_connected(peer, local, steady_now()); },
                          [this, peer](std::string_view bytes) { client_.on_bytes(peer, bytes, steady_now()); },
                          [this, peer](const std::string& why) { client_.on_closed(peer, why, steady_now()); }});
    connections_[peer]->connect(settings_.peers[peer], settings_.local_addresses);
  }

  void write(size_t peer, std::string_view message) override {
    if (connections_[peer]) connections_[peer]->write(message);
  }

  void close(size_t peer) override {
    if (const auto connection = std::exchange(connections_[peer], nullptr)) connection->close();
  }

  void report(size_t peer, bool up, const std::string& detail) override {
    const std::string address = settings_.peers[peer].to_string();
    if (up) log(LogLevel::info, "Rx peer " + address + " is up as " + detail);
    health_.peers.report({"rx", address, up, detail});
  }

  void notify(policy::Notice notice, NoticeReply reply) override {
    on_notice_(std::move(notice), [this, answer = std::move(reply)](bool known) {
      asio::post(thread_.io(), [answer, known] { answer(known); });
    });
  }

  const rx::Settings settings_;
  Health& health_;
  NoticeHandler on_notice_;
  EventThread thread_;
  asio::steady_timer timer_{thread_.io()};
  std::vector<std::shared_ptr<DiameterConnection>> connections_{settings_.peers.size()};
  Random random_;
  rx::Client client_;
  bool active_ = false;
  bool leaving_ = false;
  std::promise<void> left_;
};

}  // namespace

std::unique_ptr<PolicyClient> start_rx_client(const rx::Settings& settings, Health& health, NoticeHandler on_notice) {
  return std::make_unique<RxClient>(settings, health, std::move(on_notice));
}

}  // namespace pcscf::daemon
