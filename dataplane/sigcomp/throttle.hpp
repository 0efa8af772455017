// Token buckets for the cycles and NACKs of each source.
#pragma once

#include <algorithm>
#include <array>

#include "common/memory/lazy_array.hpp"
#include "common/secret/random.hpp"
#include "common/time/clock.hpp"
#include "dataplane/sigcomp/settings.hpp"

namespace pcscf::sigcomp {

/// What a source has spent and time has not yet paid back. A message's cost is known only after it has run, so a
/// source with anything left may overdraw.
class Account {
 public:
  void refill(const Allowance& allowance, Time now) {
    const int64_t elapsed = std::clamp<int64_t>((now - updated_).count(), 0, 3'600'000);
    cycles_ = std::max<int64_t>(0, cycles_ - elapsed * allowance.cycles_per_second);
    nacks_ = std::max<int64_t>(0, nacks_ - elapsed * allowance.nacks_per_second);
    updated_ = now;
  }

  bool has_cycles(const Allowance& allowance) const { return cycles_ < allowance.cycles_per_second * unit; }
  bool has_nack(const Allowance& allowance) const { return nacks_ + unit <= allowance.nacks_per_second * unit; }
  void spend_cycles(size_t cycles) { cycles_ += static_cast<int64_t>(cycles) * unit; }
  void spend_nack() { nacks_ += unit; }
  int64_t debt() const { return cycles_; }

 private:
  static constexpr int64_t unit = 1000;  // So that a millisecond pays back a whole number.

  int64_t cycles_ = 0;
  int64_t nacks_ = 0;
  Time updated_;
};

/// A fixed number of accounts. A new source takes the place of one that owes little, so debts are not washed out.
class Accounts {
 public:
  Accounts(uint32_t sources, const Allowance& allowance, Random& random)
      : sets_(sources / ways + 1), allowance_(allowance) {
    random.fill(key_);
  }

  /// Refilled to `now`, and valid until the next call.
  Account& of(uint64_t source, Time now) {
    Set& set = sets_[keyed_hash(key_, &source, sizeof source) % sets_.size()];
    Entry* lightest = set.data();
    for (Entry& entry : set) {
      entry.account.refill(allowance_, now);
      if (entry.source == source) return entry.account;
      if (entry.account.debt() < lightest->account.debt()) lightest = &entry;
    }
    *lightest = {source, {}};
    lightest->account.refill(allowance_, now);
    return lightest->account;
  }

 private:
  struct Entry {
    uint64_t source = 0;
    Account account;
  };
  static constexpr size_t ways = 4;
  using Set = std::array<Entry, ways>;

  LazyArray<Set> sets_;
  const Allowance allowance_;
  HashKey key_;
};

}  // namespace pcscf::sigcomp
