#include "common/memory/lazy_array.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <new>

namespace pcscf {
namespace {

constexpr size_t large_table_bytes = 2 << 20;

}  // namespace

void* reserve_pages(size_t bytes) {
  void* const pages = mmap(nullptr, std::max<size_t>(bytes, 1), PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  // Tables are read at random, where small pages cost a TLB miss each time. It is only advice, and may be refused.
  if (bytes >= large_table_bytes) madvise(pages, bytes, MADV_HUGEPAGE);
  return pages;
}

void release_pages(void* pages, size_t bytes) { munmap(pages, std::max<size_t>(bytes, 1)); }

}  // namespace pcscf
