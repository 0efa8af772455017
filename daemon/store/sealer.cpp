#include "daemon/store/sealer.hpp"

#include <sodium.h>

#include <array>
#include <bit>
#include <cstring>

namespace pcscf::daemon {
namespace {

static_assert(std::endian::native == std::endian::little, "numbers are stored as they are in memory");

constexpr size_t nonce_size = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;
constexpr size_t mac_size = crypto_aead_xchacha20poly1305_ietf_ABYTES;
constexpr size_t clear_size = sizeof(uint32_t) + nonce_size;

using StampWords = std::array<int64_t, 5>;
constexpr size_t preamble_size = 1 + sizeof(StampWords);

uint8_t* unsigned_bytes(char* text) { return reinterpret_cast<uint8_t*>(text); }
const uint8_t* unsigned_bytes(const char* text) { return reinterpret_cast<const uint8_t*>(text); }

std::array<uint8_t, 17> associated_data(const RecordKey& key) {
  std::array<uint8_t, 17> data{static_cast<uint8_t>(key.kind)};
  std::memcpy(&data[1], &key.owner, sizeof key.owner);
  std::memcpy(&data[9], &key.id, sizeof key.id);
  return data;
}

void derive(std::span<uint8_t> out, std::string_view label, const HashKey& key) {
  crypto_generichash(out.data(), out.size(), reinterpret_cast<const unsigned char*>(label.data()), label.size(),
                     key.data(), key.size());
}

}  // namespace

// Growing would leave copies of keys behind.
Unsealed::Unsealed() { text_.reserve(preamble_size + control::max_record_size); }

void Unsealed::clear() {
  wipe(text_.data(), text_.size());
  text_.clear();
  bytes = {};
}

Sealer::Sealer(const HashKey& store_key) {
  if (sodium_init() < 0) throw std::runtime_error("libsodium cannot start");
  derive(key_, "pcscfd record key", store_key);
  std::array<uint8_t, 16> id{};
  derive(id, "pcscfd record key id", store_key);
  std::memcpy(&key_id_, id.data(), sizeof key_id_);
}

std::string Sealer::seal(const RecordKey& key, const Stamp& stamp, std::string_view bytes, Random& random,
                         uint8_t format) const {
  const size_t size = preamble_size + bytes.size();
  std::string sealed(clear_size + size + mac_size, '\0');
  uint8_t* const nonce = unsigned_bytes(&sealed[sizeof key_id_]);
  uint8_t* const text = nonce + nonce_size;
  const StampWords words{static_cast<int64_t>(stamp.written.boot), stamp.written.steady.time_since_epoch().count(),
                         stamp.written.wall.count(), stamp.limit, static_cast<int64_t>(stamp.term)};
  std::memcpy(sealed.data(), &key_id_, sizeof key_id_);
  random.fill({nonce, nonce_size});
  text[0] = format;
  std::memcpy(text + 1, words.data(), sizeof words);
  bytes.copy(&sealed[clear_size + preamble_size], bytes.size());
  const auto bound = associated_data(key);
  crypto_aead_xchacha20poly1305_ietf_encrypt(text, nullptr, text, size, bound.data(), bound.size(), nullptr, nonce,
                                             key_.data());
  return sealed;
}

Sealer::Verdict Sealer::open(const RecordKey& key, std::string_view sealed, Unsealed& result) const {
  constexpr size_t overhead = clear_size + mac_size;
  if (sealed.size() <= overhead || sealed.size() > overhead + preamble_size + control::max_record_size)
    return Verdict::damaged;
  if (std::memcmp(sealed.data(), &key_id_, sizeof key_id_) != 0) return Verdict::other_key;

  const size_t size = sealed.size() - overhead;
  std::string& text = result.text_;
  if (text.size() < size) text.resize(size);
  const auto bound = associated_data(key);
  if (crypto_aead_xchacha20poly1305_ietf_decrypt(
          unsigned_bytes(text.data()), nullptr, nullptr, unsigned_bytes(&sealed[clear_size]), size + mac_size,
          bound.data(), bound.size(), unsigned_bytes(&sealed[sizeof key_id_]), key_.data()) != 0) {
    return Verdict::damaged;
  }
  result.format = static_cast<uint8_t>(text[0]);
  if (result.format > store_format) return Verdict::newer;
  if (size < preamble_size) return Verdict::damaged;

  StampWords words{};
  std::memcpy(words.data(), &text[1], sizeof words);
  result.stamp = {{static_cast<uint64_t>(words[0]), Time{Duration{words[1]}}, Duration{words[2]}},
                  words[3],
                  static_cast<uint64_t>(words[4])};
  result.bytes = std::string_view(text).substr(preamble_size, size - preamble_size);
  return Verdict::sound;
}

}  // namespace pcscf::daemon
