#include "dataplane/ip/reassembler.hpp"

#include <utility>

#include "common/rate/sources.hpp"

namespace pcscf::dataplane {
namespace {

// RFC 791 counts the protocol as part of a datagram's identity; RFC 8200 4.5 does not.
bool same_datagram(const IpHeader& one, const IpHeader& other) {
  return one.id == other.id && one.source == other.source && one.destination == other.destination &&
         (one.protocol == other.protocol || !one.source.is_v4());
}

}  // namespace

Reassembler::Reassembler(Counters& counters, Random& random, uint32_t capacity, uint32_t per_source)
    : counters_(counters), datagrams_(capacity), index_(capacity), by_source_(capacity), per_source_(per_source) {
  random.fill(hash_key_);
}

Bytes Reassembler::add(const IpPacket& fragment, Time now, uint64_t scope) {
  expire(now);
  counters_.add(Counter::ip_fragments_received);
  if (fragment.payload.empty() || (fragment.more_fragments && fragment.payload.size() % 8 != 0)) {
    counters_.add(Counter::ip_fragment_invalid);
    return {};
  }
  Datagram& datagram = find_or_begin(fragment, now, scope);
  if (const Refusal refusal = insert(datagram, fragment)) {
    counters_.add(*refusal);
    // RFC 5722: the fragments still to come are discarded too, so the entry stays until it times out.
    if (refusal != Counter::ip_fragment_duplicate && !std::exchange(datagram.refused, true))
      report_loss_(*refusal, fragment.source, datagram.deadline - timeout);
    return {};
  }
  if (datagram.received != datagram.total_size) return {};

  counters_.add(Counter::ip_reassembled);
  unlink(datagram);
  completed_ = &datagram;
  IpHeader& header = datagram.header;
  header.more_fragments = false;
  header.fragment_offset = 0;
  uint8_t* const begin = datagram.payload() - header.size();
  write_ip(begin, header, datagram.total_size);
  return {begin, header.size() + datagram.total_size};
}

void Reassembler::expire(Time now) {
  if (completed_ != nullptr) datagrams_.destroy(*std::exchange(completed_, nullptr));
  while (oldest_ != nullptr && oldest_->deadline <= now) give_up(*oldest_, Counter::ip_reassembly_timeout);
}

Reassembler::Datagram& Reassembler::find_or_begin(const IpHeader& fragment, Time now, uint64_t scope) {
  std::array<uint8_t, 44> identity{};
  std::memcpy(&identity[0], fragment.source.mapped_bytes().data(), 16);
  std::memcpy(&identity[16], fragment.destination.mapped_bytes().data(), 16);
  store32(&identity[32], fragment.id);
  std::memcpy(&identity[36], &scope, sizeof scope);
  const uint64_t key = keyed_hash(hash_key_, identity.data(), identity.size());
  const auto slot = index_.find(key, [&](uint32_t at) {
    return datagrams_.at(at).scope == scope && same_datagram(datagrams_.at(at).header, fragment);
  });
  if (slot) return datagrams_.at(*slot);

  const IpAddress source = source_of(fragment.source);
  const uint64_t source_key = keyed_hash(hash_key_, &source, sizeof source);
  if (size() >= per_source_) make_room_for_source(source_key);
  if (datagrams_.full()) give_up(*oldest_, Counter::ip_reassembly_evicted);
  Datagram& datagram = datagrams_.create_in_room(fragment, now + timeout);
  datagram.scope = scope;
  index_.insert(key, datagrams_.index_of(datagram));
  by_source_.insert(source_key, datagrams_.index_of(datagram));
  datagram.older = newest_;
  (newest_ != nullptr ? newest_->newer : oldest_) = &datagram;
  newest_ = &datagram;
  return datagram;
}

Refusal Reassembler::insert(Datagram& datagram, const IpPacket& fragment) {
  if (datagram.refused) return Counter::ip_fragment_of_refused;
  const size_t begin = fragment.fragment_offset;
  const size_t size = fragment.payload.size();
  const size_t end = begin + size;
  const bool last = !fragment.more_fragments;
  if (end > max_datagram_size) return Counter::ip_reassembly_too_large;
  if (datagram.total_size != 0 && (last ? end != datagram.total_size : end >= datagram.total_size)) {
    return Counter::ip_fragment_invalid;
  }
  for (const Range& range : std::span(datagram.ranges).first(datagram.range_count)) {
    if (last && datagram.total_size == 0 && range.end >= end) return Counter::ip_fragment_invalid;
    if (range.end <= begin || range.begin >= end) continue;
    const bool same = range.begin == begin && range.end == end &&
                      std::memcmp(datagram.payload() + begin, fragment.payload.data(), size) == 0;
    return same ? Counter::ip_fragment_duplicate : Counter::ip_fragment_overlap;
  }
  if (datagram.range_count == max_fragments) return Counter::ip_reassembly_too_large;

  datagram.ranges[datagram.range_count++] = {static_cast<uint16_t>(begin), static_cast<uint16_t>(end)};
  std::memcpy(datagram.payload() + begin, fragment.payload.data(), size);
  datagram.received += size;
  if (last) datagram.total_size = end;
  if (begin == 0) datagram.header.protocol = fragment.protocol;
  return {};
}

void Reassembler::unlink(Datagram& datagram) {
  index_.erase(datagrams_.index_of(datagram));
  by_source_.erase(datagrams_.index_of(datagram));
  (datagram.older != nullptr ? datagram.older->newer : oldest_) = datagram.newer;
  (datagram.newer != nullptr ? datagram.newer->older : newest_) = datagram.older;
}

void Reassembler::make_room_for_source(uint64_t source_key) {
  uint32_t count = 0;
  const auto oldest = by_source_.find(source_key, [&](uint32_t /*slot*/) { return ++count == per_source_; });
  if (oldest) give_up(datagrams_.at(*oldest), Counter::ip_reassembly_source_limit);
}

void Reassembler::give_up(Datagram& datagram, Counter reason) {
  if (!datagram.refused) {
    counters_.add(reason);
    report_loss_(reason, datagram.header.source, datagram.deadline - timeout);
  }
  unlink(datagram);
  datagrams_.destroy(datagram);
}

}  // namespace pcscf::dataplane
