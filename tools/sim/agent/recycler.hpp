// Keyed objects that are used again instead of destroyed, so that their strings keep their memory.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "common/memory/slot_index.hpp"

namespace pcscf::sim {

/// T has the members `uint32_t slot` and `uint64_t key`. Keys are hashes; 64 bits are taken not to collide.
template <class T>
class Recycler {
 public:
  explicit Recycler(uint32_t capacity) : capacity_(capacity), index_(capacity) {}

  /// Null when full. The object is as its last user left it.
  T* take(uint64_t key) {
    if (free_.empty()) {
      if (objects_.size() == capacity_) return nullptr;
      free_.push_back(static_cast<uint32_t>(objects_.size()));
      objects_.emplace_back().slot = free_.back();
    }
    T& object = objects_[free_.back()];
    free_.pop_back();
    object.key = key;
    index_.insert(key, object.slot);
    return &object;
  }
  void give_back(T& object) {
    index_.erase(object.slot);
    free_.push_back(object.slot);
  }

  T* find(uint64_t key) {
    const auto slot = index_.find(key);
    return slot ? &objects_[*slot] : nullptr;
  }
  T& at(uint32_t slot) { return objects_[slot]; }
  size_t size() const { return objects_.size() - free_.size(); }

 private:
  uint32_t capacity_;
  SlotIndex index_;
  std::deque<T> objects_;
  std::vector<uint32_t> free_;
};

}  // namespace pcscf::sim
