// libmnl: netlink messages and sockets.
#pragma once

#include <libmnl/libmnl.h>

#include <array>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "common/net/address.hpp"

namespace pcscf::dataplane {

inline uint8_t family_of(const IpAddress& address) { return address.is_v4() ? AF_INET : AF_INET6; }

/// A request: a fixed header, then attributes.
class NetlinkRequest {
 public:
  template <class Header>
  NetlinkRequest(int type, int flags, const Header& header) {
    message_ = mnl_nlmsg_put_header(storage_.data());
    message_->nlmsg_type = static_cast<uint16_t>(type);
    message_->nlmsg_flags = static_cast<uint16_t>(NLM_F_REQUEST | flags);
    std::memcpy(mnl_nlmsg_put_extra_header(message_, sizeof header), &header, sizeof header);
  }
  NetlinkRequest(const NetlinkRequest&) = delete;
  NetlinkRequest& operator=(const NetlinkRequest&) = delete;

  void put(uint16_t type, uint32_t value) { mnl_attr_put_u32(message_, type, value); }
  void put(uint16_t type, const char* text) { mnl_attr_put_strz(message_, type, text); }
  void put(uint16_t type, const IpAddress& address) {
    mnl_attr_put(message_, type, address.bytes().size(), address.bytes().data());
  }
  /// Nests what `put_members()` puts.
  template <class Function>
  void nest(uint16_t type, Function put_members) {
    nlattr* const nested = mnl_attr_nest_start(message_, type);
    put_members();
    mnl_attr_nest_end(message_, nested);
  }

  std::span<const uint8_t> bytes() const { return {storage_.data(), message_->nlmsg_len}; }

 private:
  alignas(nlmsghdr) std::array<uint8_t, 256> storage_{};
  nlmsghdr* message_ = nullptr;
};

/// The attributes in a stretch of a received message. A missing one is empty.
class NetlinkAttributes {
 public:
  explicit NetlinkAttributes(std::span<const uint8_t> bytes);

  std::span<const uint8_t> operator[](uint16_t type) const { return values_.at(type); }
  uint32_t number(uint16_t type, uint32_t fallback = 0) const;

 private:
  std::array<std::span<const uint8_t>, 32> values_{};
};

struct NetlinkMessage {
  uint16_t type = 0;
  std::span<const uint8_t> payload;

  /// The fixed header; zeros if the message is too short.
  template <class Header>
  Header header() const {
    Header value{};
    if (payload.size() >= sizeof value) std::memcpy(&value, payload.data(), sizeof value);
    return value;
  }
  NetlinkAttributes attributes_after(size_t header_size) const {
    return NetlinkAttributes(payload.subspan(std::min(header_size, payload.size())));
  }
};

/// The address in 4 or 16 bytes.
std::optional<IpAddress> address_in(std::span<const uint8_t> bytes);

/// The functions return 0 or an errno value.
class NetlinkSocket {
 public:
  using Visitor = std::function<void(const NetlinkMessage&)>;

  /// Throws std::system_error.
  explicit NetlinkSocket(int bus, unsigned groups = 0);

  /// Sends requests, of which one asks for an acknowledgement or a dump, and waits for the whole answer.
  int exchange(std::span<const uint8_t> requests, const Visitor& visit = {});
  /// Visits the notifications that are waiting. ENOBUFS says that some were lost.
  int read_notifications(const Visitor& visit);

  int descriptor() const { return mnl_socket_get_fd(socket_.get()); }

 private:
  int visit_received(size_t size, const Visitor& visit);

  std::unique_ptr<mnl_socket, int (*)(mnl_socket*)> socket_;
  std::vector<uint8_t> received_;
};

}  // namespace pcscf::dataplane
