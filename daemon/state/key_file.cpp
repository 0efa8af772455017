#include "daemon/state/key_file.hpp"

#include <fmt/core.h>

#include <charconv>
#include <stdexcept>

#include "daemon/os/file.hpp"

namespace pcscf::daemon {
namespace {

constexpr unsigned format_version = 1;
constexpr size_t max_file_size = 4096;

struct KeyText {
  std::string text;
  ~KeyText() { wipe(text.data(), text.size()); }
};

KeyText encode(std::string_view magic, const HashKey& key) {
  std::string text = fmt::format("{} {} ", magic, format_version);
  text.reserve(max_file_size);  // Growing would leave copies of the key behind.
  for (const uint8_t byte : key) text += fmt::format("{:02x}", byte);
  text += fmt::format(" {:016x}\n", keyed_hash(key, magic.data(), magic.size()));
  return {std::move(text)};
}

std::optional<HashKey> decode(std::string_view magic, std::string_view text, const std::string& path) {
  const auto field = [&](size_t at, size_t size) { return text.substr(std::min(at, text.size()), size); };
  unsigned version = 0;
  const std::string_view digits = field(magic.size() + 1, 9);
  std::from_chars(digits.begin(), digits.end(), version);
  if (text.starts_with(magic) && version > format_version) {
    throw std::runtime_error(fmt::format("{} has format {}, from a newer pcscfd; run that one", path, version));
  }

  HashKey key;
  for (size_t i = 0; i < key.size(); ++i) {
    const std::string_view pair = field(magic.size() + 3 + 2 * i, 2);
    std::from_chars(pair.begin(), pair.end(), key[i], 16);
  }
  const auto trimmed = [](std::string_view line) { return line.substr(0, line.find_last_not_of("\r\n ") + 1); };
  if (trimmed(encode(magic, key).text) == trimmed(text)) return key;
  return std::nullopt;
}

}  // namespace

std::optional<HashKey> read_key_file(const std::string& path, std::string_view magic) {
  const KeyText file{read_file(path, max_file_size)};
  return decode(magic, file.text, path);
}

void create_key_file(const std::string& path, std::string_view magic, const HashKey& key) {
  create_private_file(path, encode(magic, key).text);
}

}  // namespace pcscf::daemon
