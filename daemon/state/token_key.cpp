// Version 1 of the file is one line: "pcscfd-token-key 1 KEY CHECK". KEY is 32 hex digits. CHECK is 16: the SipHash of
// the first word under KEY, as a number.
#include "daemon/state/token_key.hpp"

#include <fmt/core.h>

#include <charconv>
#include <stdexcept>

#include "common/secret/random.hpp"
#include "daemon/os/file.hpp"

namespace pcscf::daemon {
namespace {

constexpr std::string_view magic = "pcscfd-token-key";
constexpr unsigned format_version = 1;
constexpr size_t max_file_size = 4096;

struct KeyText {
  std::string text;
  ~KeyText() { wipe(text.data(), text.size()); }
};

KeyText encode(const HashKey& key) {
  std::string text = fmt::format("{} {} ", magic, format_version);
  text.reserve(max_file_size);  // Growing would leave copies of the key behind.
  for (const uint8_t byte : key) text += fmt::format("{:02x}", byte);
  text += fmt::format(" {:016x}\n", keyed_hash(key, magic.data(), magic.size()));
  return {std::move(text)};
}

HashKey decode(std::string_view text, const std::string& path) {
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
  if (trimmed(encode(key).text) == trimmed(text)) return key;
  throw std::runtime_error(path +
                           " is damaged. Restore it from a backup, or delete it to get a new key; with a new key, "
                           "phones can be reached only once they have registered again");
}

}  // namespace

HashKey load_token_key(const std::string& state_dir) {
  const std::string path = state_dir + "/token.key";
  if (access(path.c_str(), F_OK) != 0) {
    HashKey fresh;
    Random().fill(fresh);
    create_private_file(path, encode(fresh).text);
  }
  const KeyText file{read_file(path, max_file_size)};
  return decode(file.text, path);
}

}  // namespace pcscf::daemon
