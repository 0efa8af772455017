// Where a shard shows its messages and frames to whoever is watching. Only the shard's thread uses it.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "common/plane/flow.hpp"
#include "common/plane/frame_tap.hpp"

namespace pcscf::control {
struct ProcedureParts;
}

namespace pcscf::daemon {

struct ShardParts;
struct Watch;

class alignas(64) ShardTap final : private FrameTap {
 public:
  void attach(const ShardParts& shard, std::shared_ptr<Watch> watch);
  void detach(const ShardParts& shard, const Watch* watch);

  void on_message(Direction direction, const Flow& flow, std::string_view text) {
    if (!watches_.empty()) [[unlikely]]
      offer(direction, flow, text);
  }

 private:
  void offer(Direction direction, const Flow& flow, std::string_view text);
  void on_frame(Direction direction, std::span<const uint8_t> bytes) override;
  void tap_if_wanted(const ShardParts& shard);

  std::vector<std::shared_ptr<Watch>> watches_;
  const control::ProcedureParts* parts_ = nullptr;
};

}  // namespace pcscf::daemon
