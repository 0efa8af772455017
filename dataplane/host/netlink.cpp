#include "dataplane/host/netlink.hpp"

#include "dataplane/host/descriptor.hpp"

namespace pcscf::dataplane {

NetlinkAttributes::NetlinkAttributes(std::span<const uint8_t> bytes) {
  if (bytes.empty()) return;
  const auto keep = [](const nlattr* attribute, void* self) {
    auto& values = static_cast<NetlinkAttributes*>(self)->values_;
    if (const uint16_t type = mnl_attr_get_type(attribute); type < values.size()) {
      values[type] = {static_cast<const uint8_t*>(mnl_attr_get_payload(attribute)),
                      mnl_attr_get_payload_len(attribute)};
    }
    return MNL_CB_OK;
  };
  mnl_attr_parse_payload(bytes.data(), bytes.size(), keep, this);
}

uint32_t NetlinkAttributes::number(uint16_t type, uint32_t fallback) const {
  if (values_.at(type).size() == sizeof fallback) std::memcpy(&fallback, values_[type].data(), sizeof fallback);
  return fallback;
}

std::optional<IpAddress> address_in(std::span<const uint8_t> bytes) {
  if (bytes.size() == 4) return IpAddress::from_v4(bytes.data());
  if (bytes.size() == 16) return IpAddress::from_v6(bytes.data());
  return std::nullopt;
}

NetlinkSocket::NetlinkSocket(int bus, unsigned groups)
    : socket_(mnl_socket_open2(bus, SOCK_CLOEXEC), mnl_socket_close), received_(32768) {
  if (!socket_ || mnl_socket_bind(socket_.get(), groups, MNL_SOCKET_AUTOPID) < 0) {
    throw_system_error("cannot open a netlink socket");
  }
}

int NetlinkSocket::exchange(std::span<const uint8_t> requests, const Visitor& visit) {
  if (mnl_socket_sendto(socket_.get(), requests.data(), requests.size()) < 0) return errno;
  for (;;) {
    const ssize_t size = mnl_socket_recvfrom(socket_.get(), received_.data(), received_.size());
    if (size < 0 && errno == EINTR) continue;
    const int result = size < 0 ? MNL_CB_ERROR : visit_received(static_cast<size_t>(size), visit);
    if (result != MNL_CB_OK) return result == MNL_CB_STOP ? 0 : errno;
  }
}

int NetlinkSocket::read_notifications(const Visitor& visit) {
  int error = 0;
  for (;;) {
    const ssize_t size = recv(descriptor(), received_.data(), received_.size(), MSG_DONTWAIT);
    if (size > 0) {
      visit_received(static_cast<size_t>(size), visit);
    } else if (size < 0 && errno == ENOBUFS) {
      error = ENOBUFS;
    } else {
      return error;
    }
  }
}

int NetlinkSocket::visit_received(size_t size, const Visitor& visit) {
  const auto call = [](const nlmsghdr* message, void* visitor) {
    const Visitor& function = *static_cast<const Visitor*>(visitor);
    const auto* const payload = static_cast<const uint8_t*>(mnl_nlmsg_get_payload(message));
    if (function) function({message->nlmsg_type, {payload, mnl_nlmsg_get_payload_len(message)}});
    return MNL_CB_OK;
  };
  return mnl_cb_run(received_.data(), size, 0, 0, call, const_cast<Visitor*>(&visit));
}

}  // namespace pcscf::dataplane
