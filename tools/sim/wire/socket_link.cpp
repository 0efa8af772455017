#include <poll.h>

#include <list>
#include <system_error>
#include <vector>

#include "dataplane/wire/udp.hpp"
#include "tools/sim/agent/subscribers.hpp"
#include "tools/sim/tcp/tcp_stack.hpp"
#include "tools/sim/wire/ip_socket.hpp"
#include "tools/sim/wire/link.hpp"

namespace pcscf::sim {
namespace {

class SocketLink : public Link {
 public:
  SocketLink(const Presence& presence, dataplane::Counters& counters) : presence_(presence), counters_(counters) {
    if (const auto& access = presence.access) {
      for (const uint32_t phone : {0U, access->phones - 1}) require_local(address_after(access->first_phone, phone));
      clear_.emplace(IpSocket::Kind::udp, Endpoint{access->first_phone, access->clear_port}, true);
      esp_.emplace(IpSocket::Kind::esp, Endpoint{access->first_phone}, true);
      open_tcp(access_tcp_, {access->first_phone, access->clear_port}, true);
    }
    if (presence.core) {
      core_.emplace(IpSocket::Kind::udp, *presence.core, false);
      open_tcp(core_tcp_, *presence.core, false);
      if (presence.pcrf)
        muted_.emplace_back(IpSocket::Kind::mute, Endpoint{presence.core->address, *presence.pcrf}, false);
    }
    for (const auto* socket : {&clear_, &esp_, &core_, &access_tcp_, &core_tcp_}) {
      if (*socket) descriptors_.push_back({(*socket)->descriptor(), POLLIN, 0});
    }
  }

  void send_udp(const Flow& flow, std::string_view message) override {
    const IpSocket& socket = flow.side == Side::core ? *core_ : *clear_;
    count(socket.send(flow.local.address, flow.remote, dataplane::bytes_of(message)));
  }

  void send_tcp(const Flow& flow, dataplane::ConstBytes segment) override {
    const IpSocket& socket = flow.side == Side::core ? *core_tcp_ : *access_tcp_;
    count(socket.send(flow.local.address, {flow.remote.address}, segment));
  }

  void send_esp(const IpAddress& source, const IpAddress& destination, dataplane::ConstBytes packet) override {
    count(esp_->send(source, {destination}, packet));
  }

  bool poll(LinkReceiver& receiver, Time /*now*/) override {
    const auto clear_on = [&](Side side, Port port) {
      return [&receiver, side, port](const IpSocket::Received& got) {
        receiver.on_udp({side, Transport::udp, {got.destination, port}, got.source}, dataplane::text_of(got.payload));
      };
    };
    size_t count = 0;
    if (core_) count += drain(*core_, clear_on(Side::core, presence_.core->port));
    if (clear_) count += drain(*clear_, clear_on(Side::access, presence_.access->clear_port));
    if (core_tcp_) count += drain(*core_tcp_, [&](const auto& got) { take_tcp(Side::core, got, receiver); });
    if (access_tcp_) count += drain(*access_tcp_, [&](const auto& got) { take_tcp(Side::access, got, receiver); });
    if (esp_) {
      count +=
          drain(*esp_, [&](const auto& got) { receiver.on_esp(got.source.address, got.destination, got.payload); });
    }
    return count > 0;
  }

  void rest(Duration /*idle*/) override { ::poll(descriptors_.data(), descriptors_.size(), 1); }

 private:
  // Linux lets nothing bind to an IPv6 address that is local only by a route, so those show only by failing.
  static void require_local(const IpAddress& address) {
    try {
      if (address.is_v4()) IpSocket(IpSocket::Kind::udp, {address}, false);
    } catch (const std::system_error&) {
      throw std::runtime_error("the phone address " + address.to_string() +
                               " is not this host's; add it, or a range with: ip route add local PREFIX dev lo");
    }
  }

  void open_tcp(std::optional<IpSocket>& raw, const Endpoint& local, bool every_address) {
    for (const Port port : {local.port, connecting_port(local.port)}) {
      muted_.emplace_back(IpSocket::Kind::mute, Endpoint{local.address, port}, every_address);
    }
    raw.emplace(IpSocket::Kind::tcp, Endpoint{local.address}, every_address);
  }

  // A raw socket sees all of the host's TCP, and only what comes to our own addresses and ports is ours to answer.
  void take_tcp(Side side, const IpSocket::Received& got, LinkReceiver& receiver) const {
    const auto& access = presence_.access;
    if (got.payload.size() < 4) return;
    if (side == Side::access && !offset_from(access->first_phone, access->phones, got.destination)) return;
    const Port own = side == Side::core ? presence_.core->port : access->clear_port;
    const Port port = dataplane::ports_of(got.payload).destination;
    if (port != own && port != connecting_port(own) && (side != Side::core || port != presence_.pcrf)) return;
    dataplane::complete_partial_checksum(
        {{got.source.address, got.destination, dataplane::Protocol::tcp}, got.payload});
    receiver.on_tcp({side, Transport::tcp, {got.destination}, {got.source.address}}, got.payload);
  }

  template <class Deliver>
  size_t drain(const IpSocket& socket, Deliver deliver) {
    for (size_t count = 0; count < burst; ++count) {
      const auto received = socket.receive(buffer_);
      if (!received) return count;
      deliver(*received);
    }
    return burst;
  }

  void count(int error) {
    if (error == 0) return;
    counters_.add(error == EAGAIN || error == ENOBUFS ? dataplane::Counter::port_tx_full
                                                      : dataplane::Counter::route_none);
  }

  Presence presence_;
  dataplane::Counters& counters_;
  std::optional<IpSocket> clear_, esp_, core_, access_tcp_, core_tcp_;
  std::list<IpSocket> muted_;
  std::vector<pollfd> descriptors_;
  std::array<uint8_t, 65536> buffer_;
};

}  // namespace

std::unique_ptr<Link> open_socket_link(const Presence& presence, dataplane::Counters& counters) {
  return std::make_unique<SocketLink>(presence, counters);
}

}  // namespace pcscf::sim
