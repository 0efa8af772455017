// Puts IPv4 and IPv6 fragments together, in bounded memory.
//
// DPDK's rte_ip_frag is not used: Debian builds it for 8 fragments a datagram, it gives a datagram up on a duplicate,
// and a full table refuses new datagrams until old ones time out.
#pragma once

#include <array>
#include <chrono>
#include <functional>

#include "common/memory/pool.hpp"
#include "common/memory/slot_index.hpp"
#include "common/plane/flow.hpp"
#include "common/secret/random.hpp"
#include "common/time/clock.hpp"
#include "dataplane/wire/ip.hpp"

namespace pcscf::dataplane {

/// The largest IP payload: a message with its UDP and ESP headers, and the longest ESP padding.
inline constexpr size_t max_datagram_size = max_message_size + 512;

/// When it is full, a new datagram pushes out the oldest. So a flood harms a good datagram only if `capacity` others
/// begin between its first and last fragment, and leaves nothing behind that would harm a later one.
/// A source that has `per_source` datagrams pushes out its own oldest instead.
class Reassembler {
 public:
  static constexpr uint32_t default_capacity = 1024;
  /// Enough for the largest datagram at an MTU of 576.
  static constexpr size_t max_fragments = 64;
  static constexpr Duration timeout = std::chrono::seconds(5);

  Reassembler(Counters& counters, Random& random, uint32_t capacity = default_capacity,
              uint32_t per_source = UINT32_MAX);

  /// If `fragment` completes a datagram, returns that as an IP packet with a new header, valid until the next call.
  /// Only fragments of one `scope` are put together.
  Bytes add(const IpPacket& fragment, Time now, uint64_t scope = 0);
  /// Gives up the datagrams that have timed out.
  void expire(Time now);

  /// Told of each datagram that is given up, and of when its first fragment came.
  using LossReport = std::function<void(Counter reason, const IpAddress& source, Time began)>;
  void report_losses(LossReport report) { report_loss_ = std::move(report); }

  uint32_t size() const { return datagrams_.size(); }

 private:
  struct Range {
    uint16_t begin;
    uint16_t end;
  };

  struct Datagram {
    // Leaves the arrays unset, so that their pages stay untouched until fragments land there.
    Datagram(const IpHeader& first_seen, Time expiry) : header(first_seen), deadline(expiry) {}

    uint8_t* payload() { return &bytes[IpHeader::max_size]; }

    IpHeader header;
    Time deadline;
    uint64_t scope = 0;
    Datagram* older = nullptr;
    Datagram* newer = nullptr;
    bool refused = false;
    size_t total_size = 0;  ///< 0 until the last fragment is seen.
    size_t received = 0;
    size_t range_count = 0;
    std::array<Range, max_fragments> ranges;
    std::array<uint8_t, IpHeader::max_size + max_datagram_size> bytes;
  };

  Datagram& find_or_begin(const IpHeader& fragment, Time now, uint64_t scope);
  static Refusal insert(Datagram& datagram, const IpPacket& fragment);
  void unlink(Datagram& datagram);
  void give_up(Datagram& datagram, Counter reason);
  void make_room_for_source(uint64_t source_key);

  Counters& counters_;
  LossReport report_loss_ = [](Counter, const IpAddress&, Time) {};
  HashKey hash_key_;
  Pool<Datagram> datagrams_;
  SlotIndex index_;
  SlotIndex by_source_;
  const uint32_t per_source_;
  Datagram* oldest_ = nullptr;
  Datagram* newest_ = nullptr;
  Datagram* completed_ = nullptr;  ///< Unlinked, and kept for the caller to read.
};

}  // namespace pcscf::dataplane
