// The addresses that owe an answer to a challenge without IPsec.
#pragma once

#include "common/memory/lazy_array.hpp"
#include "control/context.hpp"

namespace pcscf::control {

/// The second REGISTER of SIP digest looks like anyone's. This lets one go first for each challenge that was sent. It
/// decides priority only, so an address that takes another's place does little harm.
class OpenChallenges {
 public:
  static constexpr size_t capacity = 65536;
  static constexpr Duration lifetime = std::chrono::seconds{32};

  explicit OpenChallenges(const Context& context) : context_(context) {}

  void open(const IpAddress& address) {
    Entry& entry = entry_for(address);
    entry = {address, is_open(entry, address) ? entry.count + 1 : 1, context_.now + lifetime};
    any_until_ = entry.until;
  }
  bool has(const IpAddress& address) const { return context_.now < any_until_ && is_open(entry_for(address), address); }
  /// `has(address)` is true.
  void close(const IpAddress& address) { --entry_for(address).count; }

 private:
  struct Entry {
    IpAddress address;
    uint32_t count;
    Time until;
  };

  Entry& entry_for(const IpAddress& address) const { return entries_[context_.hash(address) % capacity]; }
  bool is_open(const Entry& entry, const IpAddress& address) const {
    return entry.address == address && entry.count > 0 && context_.now < entry.until;
  }

  const Context& context_;
  LazyArray<Entry> entries_{capacity};
  Time any_until_{};
};

}  // namespace pcscf::control
