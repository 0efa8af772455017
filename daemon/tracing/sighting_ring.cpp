#include "daemon/tracing/sighting_ring.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "common/secret/secret.hpp"
#include "daemon/tracing/redaction.hpp"

namespace pcscf::daemon {

void SightingRing::put(const SightingHead& head, std::string_view bytes) {
  uint64_t position = written_.load(std::memory_order_relaxed);
  const size_t size = bytes.size();
  if (position - read_.load(std::memory_order_acquire) + sizeof head + sizeof size + size > bytes_.size()) {
    return lost_.store(lost_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
  }
  copy_in(position, &head, sizeof head);
  copy_in(position, &size, sizeof size);
  copy_in(position, bytes.data(), size);
  written_.store(position, std::memory_order_release);
}

std::optional<Sighting> SightingRing::take() {
  uint64_t position = read_.load(std::memory_order_relaxed);
  if (position == written_.load(std::memory_order_acquire)) return std::nullopt;
  SightingHead head;
  size_t size = 0;
  move_out(position, &head, sizeof head);
  move_out(position, &size, sizeof size);
  Sighting sighting{head, std::string(size, '\0')};
  move_out(position, sighting.bytes.data(), size);
  read_.store(position, std::memory_order_release);
  mask_keys(std::span(sighting.bytes).subspan(std::min<size_t>(head.text_offset, size)));
  return sighting;
}

uint64_t SightingRing::take_losses() {
  const uint64_t lost = lost_.load(std::memory_order_relaxed);
  return lost - std::exchange(losses_taken_, lost);
}

void SightingRing::copy_in(uint64_t& position, const void* data, size_t size) {
  for (size_t done = 0, piece = 0; done < size; done += piece, position += piece) {
    const size_t at = position % bytes_.size();
    piece = std::min(size - done, bytes_.size() - at);
    std::memcpy(&bytes_[at], static_cast<const char*>(data) + done, piece);
  }
}

void SightingRing::move_out(uint64_t& position, void* data, size_t size) {
  for (size_t done = 0, piece = 0; done < size; done += piece, position += piece) {
    const size_t at = position % bytes_.size();
    piece = std::min(size - done, bytes_.size() - at);
    std::memcpy(static_cast<char*>(data) + done, &bytes_[at], piece);
    wipe(&bytes_[at], piece);
  }
}

}  // namespace pcscf::daemon
