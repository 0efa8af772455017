// Why the P-CSCF itself ends a call (TS 24.229 5.2.8.1).
#pragma once

#include <cstdint>
#include <string_view>

namespace pcscf::control {

enum class ReleaseCause : uint8_t {
  /// The UE cannot be reached, so only the far end is told.
  signalling_lost,
  /// The same, unless SDP drops the stream in time.
  media_lost,
  /// Both ends are told.
  media_policy,
  /// Both ends are told: the operator says so, or the call has lasted too long.
  administrative,
};

struct ReleaseOrder {
  ReleaseCause cause = ReleaseCause::administrative;
  /// For media_lost: the position of the stream's m-line, from 1.
  unsigned media_number = 1;
  /// What the access network gave as the cause, as the value of a Reason header such as "S1AP-RNL;cause=21".
  std::string_view access_reason;
};

}  // namespace pcscf::control
