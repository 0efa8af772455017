// The messages lately written to a shard's SigComp connections. Nobody retransmits on a stream, so one that the peer
// fails to decompress is lost unless its sender is told.
#pragma once

#include <algorithm>
#include <deque>

#include "dataplane/stream/connection.hpp"

namespace pcscf::dataplane {

class SentRecords {
 public:
  static constexpr size_t max_bytes = size_t{8} << 20;
  static constexpr Duration lifetime = std::chrono::seconds(32);

  void add(StreamId stream, Outgoing message, Time now) {
    std::string().swap(message.text);
    bytes_ += message.cost();
    records_.push_back({stream, now, std::move(message)});
    expire(now);
  }

  /// Takes out the message that a NACK names and those that followed it, which the peer may have discarded with it.
  std::vector<Outgoing> take_from(StreamId stream, uint64_t record_hash) {
    std::vector<Outgoing> taken;
    for (Record& record : records_) {
      if (record.stream != stream || (taken.empty() && record.message.record_hash != record_hash)) continue;
      record.stream = StreamId::none;
      taken.push_back(record.message);
    }
    return taken;
  }

  void expire(Time now) {
    while (!records_.empty() && (bytes_ > max_bytes || records_.front().written + lifetime <= now)) {
      bytes_ -= records_.front().message.cost();
      records_.pop_front();
    }
  }

 private:
  struct Record {
    StreamId stream;
    Time written;
    Outgoing message;
  };

  std::deque<Record> records_;
  size_t bytes_ = 0;
};

}  // namespace pcscf::dataplane
