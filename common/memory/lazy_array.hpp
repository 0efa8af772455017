// Address space for a configured limit, paid for only as it is used.
#pragma once

#include <cstddef>
#include <type_traits>

namespace pcscf {

/// Zeroed pages that take memory when first touched. Throws std::bad_alloc.
void* reserve_pages(size_t bytes);
void release_pages(void* pages, size_t bytes);

/// A fixed number of elements that start as zero bytes.
template <class T>
class LazyArray {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  explicit LazyArray(size_t size) : size_(size), data_(static_cast<T*>(reserve_pages(bytes()))) {}
  LazyArray(const LazyArray&) = delete;
  LazyArray& operator=(const LazyArray&) = delete;
  ~LazyArray() { release_pages(static_cast<void*>(data_), bytes()); }

  T& operator[](size_t index) const { return data_[index]; }
  size_t size() const { return size_; }

 private:
  size_t bytes() const { return size_ * sizeof(T); }  // NOLINT(bugprone-sizeof-expression): T may be a pointer

  size_t size_;
  T* data_;
};

}  // namespace pcscf
