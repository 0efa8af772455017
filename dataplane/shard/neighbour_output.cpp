#include "dataplane/shard/neighbour_output.hpp"

#include <algorithm>

namespace pcscf::dataplane {

NeighbourOutput::NeighbourOutput(ShardContext& context, Outbox& outbox) : context_(context), outbox_(outbox) {
  held_.reserve(max_held);
}

void NeighbourOutput::send(const NextHop& hop, EtherType type, Buffer buffer) {
  const Link& link = context_.network.links()[hop.link];
  const EthernetHeader header{{}, context_.network.ports()[link.port].port.mac(), link.vlan, type};
  write_ethernet(prepend(*buffer, header.size()), header);
  if (const Neighbour* const neighbour = table_->find(hop)) return transmit(*neighbour, std::move(buffer));
  hold(hop, std::move(buffer));
}

void NeighbourOutput::adopt(std::shared_ptr<const NeighbourTable> table) {
  table_ = std::move(table);
  for (Held& held : held_) {
    if (const Neighbour* const neighbour = table_->find(held.hop)) transmit(*neighbour, std::move(held.frame));
  }
  std::erase_if(held_, [](const Held& held) { return !held.frame; });
}

void NeighbourOutput::expire() {
  for (const Held& held : held_) {
    const bool to_access = held.hop.link == context_.network.screen().link_of(Side::access);
    if (to_access && held.deadline <= context_.now)
      context_.note_drop(Counter::route_neighbour_timeout, held.hop.address);
  }
  const size_t expired = std::erase_if(held_, [this](const Held& held) { return held.deadline <= context_.now; });
  context_.counters.add(Counter::route_neighbour_timeout, expired);
  for (const Held& held : held_) request(held.hop);
}

void NeighbourOutput::transmit(const Neighbour& neighbour, Buffer frame) {
  if (neighbour.stale) request(neighbour.hop);
  std::memcpy(bytes_of(*frame).data(), neighbour.mac.data(), neighbour.mac.size());
  context_.show(Direction::out, *frame);
  outbox_.transmit(context_.network.links()[neighbour.hop.link].port, std::move(frame));
}

void NeighbourOutput::hold(const NextHop& hop, Buffer frame) {
  request(hop);
  if (static_cast<size_t>(std::ranges::count(held_, hop, &Held::hop)) == max_held_for_one) {
    return context_.count(Counter::route_hold_full);
  }
  // The oldest are the least likely to be answered, and must not keep out frames for a neighbour that is there.
  if (held_.size() == max_held) {
    held_.erase(held_.begin());
    context_.count(Counter::route_hold_full);
  }
  held_.push_back({hop, context_.now + hold_time, std::move(frame)});
}

void NeighbourOutput::request(const NextHop& hop) {
  Request& last = last_requests_[static_cast<size_t>(number_of(hop.address) + hop.link) % last_requests_.size()];
  if ((last.hop == hop && context_.now < last.repeat_after) || !context_.mirror.request(hop)) return;
  last = {hop, context_.now + std::chrono::seconds(1)};
  context_.count(Counter::route_neighbour_requests);
}

}  // namespace pcscf::dataplane
