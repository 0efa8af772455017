#include "daemon/tracing/shard_tap.hpp"

#include <algorithm>

#include "control/procedure_parts.hpp"
#include "control/transport/stun.hpp"
#include "daemon/shard/errands.hpp"
#include "daemon/tracing/watch.hpp"
#include "dataplane/wire/udp.hpp"

namespace pcscf::daemon {
namespace {

std::chrono::microseconds wall_time() {
  return std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::system_clock::now().time_since_epoch());
}

bool encrypts_at(control::UeTable& ues, const IpAddress& address, Watch& watch) {
  bool has_sets = false;
  bool has_plain_set = false;
  ues.for_each_at(address, [&](const control::Ue& ue) {
    for (const control::SaSet* const set : {ue.temporary, ue.newest, ue.previous}) {
      has_sets |= set != nullptr;
      has_plain_set |= set != nullptr && set->protection.algorithms.cipher == Cipher::null;
    }
  });
  if (has_sets) watch.encrypting = has_plain_set ? std::nullopt : std::optional(address);
  return watch.encrypting == address;
}

}  // namespace

void ShardTap::attach(const ShardParts& shard, std::shared_ptr<Watch> watch) {
  parts_ = &shard.pcscf.parts(shard.now);
  watches_.push_back(std::move(watch));
  tap_if_wanted(shard);
}

void ShardTap::detach(const ShardParts& shard, const Watch* watch) {
  std::erase_if(watches_, [watch](const auto& each) { return each.get() == watch; });
  tap_if_wanted(shard);
}

void ShardTap::tap_if_wanted(const ShardParts& shard) {
  const bool wanted = std::ranges::any_of(watches_, [](const auto& watch) { return watch->cutter.has_value(); });
  shard.fast_path.set_tap(wanted ? static_cast<FrameTap*>(this) : nullptr);
}

void ShardTap::offer(Direction direction, const Flow& flow, std::string_view text) {
  if (is_line_ends(text) || control::is_stun(text)) return;
  std::optional<sip::Message> message;
  for (const auto& watch : watches_) {
    if (watch->filter) {
      if (!message) message.emplace(text);
      if (!watch->filter->passes(*parts_, direction, flow, *message)) continue;
    }
    watch->ring.put({wall_time(), direction, false, flow, static_cast<uint32_t>(text.size()), 0}, text);
  }
}

void ShardTap::on_frame(Direction direction, std::span<const uint8_t> bytes) {
  dataplane::EthernetFrame frame;
  dataplane::IpPacket packet;
  // The parsers only read, but hand out parts that others may write to.
  if (dataplane::parse_ethernet({const_cast<uint8_t*>(bytes.data()), bytes.size()}, frame) || !frame.carries_ip() ||
      dataplane::parse_ip(frame.type, frame.payload, packet))
    return;
  const IpAddress& local = direction == Direction::in ? packet.destination : packet.source;
  const IpAddress& remote = direction == Direction::in ? packet.source : packet.destination;
  if (std::ranges::count(parts_->context.settings.access_addresses, local, &Prefix::address) == 0) return;

  const auto headers = static_cast<size_t>(packet.payload.data() - bytes.data());
  for (const auto& watch : watches_) {
    if (!watch->cutter || !watch->filter->is_at(remote)) continue;
    const FrameCutter::Cut cut = watch->cutter->cut(direction, packet, encrypts_at(parts_->ues, remote, *watch));
    const size_t size = cut.size == packet.payload.size() ? bytes.size() : headers + cut.size;
    const size_t text_offset = cut.has_text ? headers + dataplane::udp_header_size : size;
    watch->ring.put(
        {wall_time(), direction, true, {}, static_cast<uint32_t>(bytes.size()), static_cast<uint32_t>(text_offset)},
        {reinterpret_cast<const char*>(bytes.data()), size});
  }
}

}  // namespace pcscf::daemon
