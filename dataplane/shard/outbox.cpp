#include "dataplane/shard/outbox.hpp"

#include <bit>

#include "dataplane/link/gate_check.hpp"

namespace pcscf::dataplane {
namespace {

void free_all(std::span<rte_mbuf*> buffers) {
  for (rte_mbuf* const buffer : buffers) FreeBuffer()(buffer);
}

}  // namespace

Outbox::Outbox(ShardContext& context) : context_(context), shards_(context.shard_count()) {
  for (const Attachment& attachment : context.network.ports()) {
    ports_.push_back({&attachment.port, {}, {}});
    ports_.back().frames.reserve(max_unsent);
  }
  for (std::vector<rte_mbuf*>& buffers : shards_) buffers.reserve(burst_size);
}

Outbox::~Outbox() {
  for (PortQueue& queue : ports_) free_all(queue.frames);
  for (std::vector<rte_mbuf*>& buffers : shards_) free_all(buffers);
}

void Outbox::transmit(PortIndex port, Buffer frame) {
  PortQueue& queue = ports_[port];
  if (context_.index >= queue.port->queues()) {
    note_of(*frame).port = port;
    return hand_over(context_.index % queue.port->queues(), Errand::transmit, std::move(frame));
  }
  if (queue.frames.size() == max_unsent && !flush_port(queue)) return context_.count(Counter::port_tx_full);
  if (queue.frames.empty()) queue.last_progress = context_.now;
  frame->ol_flags = 0;
  queue.frames.push_back(frame.release());
}

void Outbox::hand_over(unsigned shard, Errand errand, Buffer buffer) {
  if (shard != context_.index) {
    context_.count(errand == Errand::transmit ? Counter::shard_tx_handovers : Counter::shard_handovers);
  }
  note_of(*buffer).errand = errand;
  shards_[shard].push_back(buffer.release());
  waiting_shards_ |= uint64_t{1} << shard;
  if (shards_[shard].size() == burst_size) flush_shard(shard);
}

bool Outbox::flush() {
  bool progress = waiting_shards_ != 0;
  while (waiting_shards_ != 0) flush_shard(static_cast<unsigned>(std::countr_zero(waiting_shards_)));
  for (PortQueue& queue : ports_) {
    if (!queue.frames.empty()) progress |= flush_port(queue);
  }
  return progress;
}

// The clock is read afresh, as the process may have been paused since its turn began.
void Outbox::withhold(PortQueue& queue) {
  const Gate& gate = context_.network.gate();
  const Time now = steady_now();
  if (gate.is_open(now) && gate.may_advertise(now)) return;
  std::erase_if(queue.frames, [&](rte_mbuf* frame) {
    const Refusal refusal = check_gate(gate, context_.network.screen(), bytes_of(*frame), now);
    context_.count(refusal);
    if (refusal) FreeBuffer()(frame);
    return refusal.has_value();
  });
}

bool Outbox::flush_port(PortQueue& queue) {
  if (context_.network.is_paired()) withhold(queue);
  if (queue.frames.empty()) return true;
  size_t sent = 0;
  // Some drivers take only so many in one call.
  for (size_t taken = 1; taken > 0 && sent < queue.frames.size(); sent += taken) {
    taken = queue.port->transmit(static_cast<uint16_t>(context_.index), std::span(queue.frames).subspan(sent));
  }
  context_.counters.add(Counter::port_tx_frames, sent);
  queue.frames.erase(queue.frames.begin(), queue.frames.begin() + static_cast<ptrdiff_t>(sent));
  if (sent > 0) queue.last_progress = context_.now;
  if (context_.now - queue.last_progress <= patience) return sent > 0;
  context_.counters.add(Counter::port_tx_full, queue.frames.size());
  free_all(queue.frames);
  queue.frames.clear();
  return true;
}

void Outbox::flush_shard(unsigned shard) {
  std::vector<rte_mbuf*>& buffers = shards_[shard];
  const size_t taken = context_.inboxes[shard].post(buffers);
  context_.counters.add(Counter::shard_inbox_full, buffers.size() - taken);
  free_all(std::span(buffers).subspan(taken));
  buffers.clear();
  waiting_shards_ &= ~(uint64_t{1} << shard);
}

}  // namespace pcscf::dataplane
