// Sends a copy of every SIP message, with its keys masked, to a HEP collector.
#pragma once

#include <memory>
#include <span>

#include "daemon/hep/settings.hpp"
#include "daemon/management/commands.hpp"
#include "daemon/tracing/shard_tap.hpp"

namespace pcscf::daemon {

/// It has a thread of its own, unless the settings name no collector.
class HepExporter {
 public:
  /// Throws std::system_error.
  HepExporter(const HepSettings& settings, const NodeView& node, std::span<ShardTap> taps);
  ~HepExporter();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace pcscf::daemon
