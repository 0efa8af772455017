// One end's m-line, with what it inherits from its session.
#pragma once

#include "common/net/address.hpp"
#include "control/media/sdp.hpp"
#include "control/policy/media_model.hpp"

namespace pcscf::policy {

struct StreamEnd {
  StreamEnd(const sdp::Description& description, size_t index);

  /// It has a port, and is not a circuit.
  static bool carries_ip(const sdp::Media& line) { return line.port != 0 && line.protocol != "PSTN"; }
  bool is_tcp() const { return media.protocol.starts_with("TCP"); }
  std::optional<uint32_t> number_after(std::string_view prefix) const;
  /// Its Codec-Data (TS 29.214 5.3.7), or empty if the m-line is not fit for that.
  std::string codec_data(bool from_ue, bool is_offer) const;

  const sdp::Media& media;
  /// None for a name, and for the unspecified address.
  std::optional<IpAddress> address;
  std::optional<IpAddress> rtcp_address;
  /// 0 where any port will do.
  uint16_t port = 0;
  uint16_t rtcp_port = 0;
  bool sends = true;
  bool receives = true;
  bool multiplexes = false;
  /// 0 if it states none.
  uint64_t kbps = 0;
};

}  // namespace pcscf::policy
