#include "tests/dataplane/stream/peers.hpp"

#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <poll.h>
#include <sys/ioctl.h>

#include <fstream>

namespace pcscf::dataplane {

Socket listening(Socket socket) {
  EXPECT_EQ(listen(socket.descriptor(), 16), 0);
  return socket;
}

Socket connected(Socket socket, const Endpoint& to) {
  const timeval patience{20, 0};
  setsockopt(socket.descriptor(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  if (!socket.connect(to)) throw_system_error("cannot connect to " + to.to_string());
  return socket;
}

Socket connect_peer(const Lab& lab, const Endpoint& from, const Endpoint& to) {
  return connected(lab.peer_socket(Endpoint{from.address}, SOCK_STREAM), to);
}

void write_text(const Socket& socket, std::string_view text) {
  EXPECT_EQ(send(socket.descriptor(), text.data(), text.size(), MSG_NOSIGNAL), std::ssize(text)) << errno;
}

std::string read_text(const Socket& socket, size_t size) {
  std::string text(size, ' ');
  for (size_t have = 0; have < size;) {
    if (!eventually([&] { return socket.has_data(); })) throw std::runtime_error("nothing arrived");
    const ssize_t count = recv(socket.descriptor(), &text[have], size - have, 0);
    if (count <= 0) return text.substr(0, have);
    have += static_cast<size_t>(count);
  }
  return text;
}

Delivery expect_echo(RunningPath& path, const Socket& peer, size_t size) {
  const std::string line = line_of_size(size);
  write_text(peer, line);
  Delivery delivery = path.next();
  EXPECT_TRUE(delivery.text == line) << size;
  path.send(delivery.flow, line, delivery.shard);
  EXPECT_TRUE(read_text(peer, size) == line) << size;
  return delivery;
}

int kernel_connections() {
  int count = 0;
  for (const char* name : {"/proc/thread-self/net/tcp", "/proc/thread-self/net/tcp6"}) {
    std::ifstream table(name);
    std::string line;
    for (std::getline(table, line); std::getline(table, line);) count += line.find(":0000 0A ") == line.npos ? 1 : 0;
  }
  return count;
}

void install(RunningPath& path, const SaSetSpec& spec, unsigned shards) {
  path.on_shard(shard_of(bucket_of(spec.ue_address), shards), [&](Shard& shard) { EXPECT_TRUE(shard.install(spec)); });
}

template <class Function>
auto Phone::inside(Function function) const {
  setns(namespace_.get(), CLONE_NEWNET);
  auto result = function();
  setns(outside_.get(), CLONE_NEWNET);
  return result;
}

Phone::Phone(const Lab& lab, const SaSetSpec& spec)
    : spec_(spec),
      wire_(spec.mode == EspMode::transport ? lab.peer_socket(Endpoint{spec.ue_address}, SOCK_RAW, IPPROTO_ESP)
                                            : lab.peer_socket(Endpoint{spec.ue_address}, SOCK_DGRAM)) {
  if (unshare(CLONE_NEWNET) != 0) throw_system_error("cannot make the phone's namespace");
  namespace_ = present_namespace();
  tun_ = opened(open("/dev/net/tun", O_RDWR | O_CLOEXEC), "/dev/net/tun");
  ifreq request{};
  std::strcpy(request.ifr_name, "radio");
  request.ifr_flags = IFF_TUN | IFF_NO_PI;
  EXPECT_EQ(ioctl(tun_.get(), TUNSETIFF, &request), 0);
  shell("ip link set radio up; ip address add " + spec.ue_address.to_string() +
        (spec.ue_address.is_v4() ? "/24" : "/64 nodad") + " dev radio");
  setns(outside_.get(), CLONE_NEWNET);
  thread_ = std::jthread([this](const std::stop_token& stop) { pump(stop); });
}

void Phone::use(const SaSetSpec& spec) {
  const std::lock_guard lock(mutex_);
  spec_ = spec;
}

Socket Phone::socket(Port port, int type) const {
  return inside([&] { return Socket({spec_.ue_address, port}, type); });
}

int Phone::connections() const { return inside(kernel_connections); }

void Phone::pump(const std::stop_token& stop) {
  std::array<pollfd, 2> sources{{{tun_.get(), POLLIN, 0}, {wire_.descriptor(), POLLIN, 0}}};
  while (!stop.stop_requested()) {
    if (poll(sources.data(), sources.size(), 20) <= 0) continue;
    const std::lock_guard lock(mutex_);
    if (sources[0].revents != 0) {
      Octets packet(2000);
      packet.resize(static_cast<size_t>(read(tun_.get(), packet.data(), packet.size())));
      if (!unreachable) seal(packet);
    }
    if (sources[1].revents != 0) {
      const Octets packet = wire_.receive().bytes;
      if (!unreachable) unseal(packet);
    }
  }
}

size_t Phone::outer_size() const {
  return (spec_.ue_address.is_v4() ? 20 : 40) + (spec_.mode == EspMode::transport ? 0 : 8);
}

void Phone::seal(Octets packet) {
  const bool v4 = spec_.ue_address.is_v4();
  IpPacket inner;
  if (parse_ip(v4 ? EtherType::ipv4 : EtherType::ipv6, packet, inner) || inner.destination != spec_.local_address)
    return;
  const bool to_client_port =
      inner.protocol == Protocol::tcp && ports_of(inner.payload).destination == spec_.local.client;
  const bool tunnel = spec_.mode == EspMode::udp_tunnel;
  const Octets padded =
      tunnel ? reference_pad(packet, v4 ? 4 : 41)
             : reference_pad({inner.payload.begin(), inner.payload.end()}, static_cast<uint8_t>(inner.protocol));
  const Octets sealed =
      reference_seal(spec_.keys, to_client_port ? spec_.local.client_spi : spec_.local.server_spi, ++sequence_, padded);
  largest_sent = std::max(largest_sent.load(), outer_size() + sealed.size());
  wire_.send({spec_.local_address, tunnel ? Port{4500} : Port::none}, sealed);
}

void Phone::unseal(const Octets& packet) {
  const auto opened = reference_open(spec_.keys, packet);
  if (!opened) return;
  largest_received = std::max(largest_received.load(), outer_size() + packet.size());
  Octets inner = opened->padded;
  const Protocol protocol{inner.back()};
  inner.resize(inner.size() - 2 - inner[inner.size() - 2]);
  if (spec_.mode == EspMode::transport) inner = ip_packet({spec_.local_address, spec_.ue_address, protocol}, inner);
  EXPECT_EQ(write(tun_.get(), inner.data(), inner.size()), std::ssize(inner));
}

}  // namespace pcscf::dataplane
