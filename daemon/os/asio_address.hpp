// Our addresses as Asio has them.
#pragma once

#include <asio/ip/tcp.hpp>

#include "common/net/address.hpp"

namespace pcscf::daemon {

inline asio::ip::tcp::endpoint to_asio(const Endpoint& endpoint) {
  const asio::ip::address_v6 mapped(endpoint.address.mapped_bytes());
  if (!endpoint.address.is_v4()) return {mapped, number(endpoint.port)};
  return {asio::ip::make_address_v4(asio::ip::v4_mapped, mapped), number(endpoint.port)};
}

inline IpAddress from_asio(const asio::ip::address& address) {
  return address.is_v4() ? IpAddress::from_v4(address.to_v4().to_bytes().data())
                         : IpAddress::from_v6(address.to_v6().to_bytes().data());
}

}  // namespace pcscf::daemon
