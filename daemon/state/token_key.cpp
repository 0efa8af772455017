#include "daemon/state/token_key.hpp"

#include <unistd.h>

#include <stdexcept>

#include "common/secret/random.hpp"
#include "daemon/state/key_file.hpp"

namespace pcscf::daemon {

HashKey load_token_key(const std::string& state_dir) {
  constexpr std::string_view magic = "pcscfd-token-key";
  const std::string path = state_dir + "/token.key";
  if (access(path.c_str(), F_OK) != 0) {
    HashKey fresh;
    Random().fill(fresh);
    create_key_file(path, magic, fresh);
  }
  if (const auto key = read_key_file(path, magic)) return *key;
  throw std::runtime_error(path +
                           " is damaged. Restore it from a backup, or delete it to get a new key; with a new key, "
                           "phones can be reached only once they have registered again");
}

}  // namespace pcscf::daemon
