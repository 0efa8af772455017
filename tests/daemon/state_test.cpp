#include <gtest/gtest.h>

#include <numeric>

#include "daemon/os/file.hpp"
#include "daemon/state/token_key.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace pcscf::daemon {
namespace {

namespace fs = std::filesystem;

// Installations hold files like this one, so it must stay readable. OpenSSL's SipHash gave the check value.
constexpr std::string_view version_1_sample = "pcscfd-token-key 1 000102030405060708090a0b0c0d0e0f 2737357fbe519c82\n";

TEST(TokenKey, ReadsAVersion1File) {
  const ScratchFolder folder;
  folder.write("token.key", std::string(version_1_sample));
  HashKey expected;
  std::iota(expected.begin(), expected.end(), 0);
  EXPECT_EQ(load_token_key(folder.path()), expected);
}

TEST(TokenKey, IsMadeOncePrivateAndDifferentOnEachNode) {
  const ScratchFolder folder;
  const ScratchFolder other;
  const HashKey key = load_token_key(folder.path());
  EXPECT_EQ(load_token_key(folder.path()), key);
  EXPECT_NE(load_token_key(other.path()), key);
  EXPECT_EQ(fs::status(folder.path() + "/token.key").permissions(), fs::perms{0600});
  EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(TokenKey, AnyDamageIsAnErrorAndLeavesTheFileAlone) {
  const ScratchFolder folder;
  for (size_t at = 0; at + 1 < version_1_sample.size(); ++at) {
    std::string flipped(version_1_sample);
    flipped[at] ^= 1;
    for (const std::string& damaged : {flipped, flipped.substr(0, at)}) {
      const std::string path = folder.write("token.key", damaged);
      const std::string failure = failure_of([&] { load_token_key(folder.path()); });
      EXPECT_TRUE(failure.starts_with(path + " is damaged. Restore it")) << damaged << failure;
      EXPECT_EQ(read_file(path, 100), damaged);
    }
  }
}

TEST(TokenKey, ANewerFormatIsNotCalledDamaged) {
  const ScratchFolder folder;
  const std::string path = folder.write("token.key", "pcscfd-token-key 2 anything\n");
  EXPECT_EQ(failure_of([&] { load_token_key(folder.path()); }),
            path + " has format 2, from a newer pcscfd; run that one");
}

TEST(Files, CreatingNeverReplaces) {
  const ScratchFolder folder;
  const std::string path = folder.write("file", "first");
  create_private_file(path, "second");
  EXPECT_EQ(read_file(path, 5), "first");
}

TEST(Files, AFolderIsMadeWithItsParentsAndClosedToOthers) {
  const ScratchFolder folder;
  make_folder(folder.path() + "/a/b/", "key");
  EXPECT_EQ(fs::status(folder.path() + "/a/b").permissions() & fs::perms::others_all, fs::perms::none);
  const std::string file = folder.write("file", "");
  EXPECT_EQ(failure_of([&] { make_folder(file, "key"); }),
            "key: cannot make or write to the folder " + file + ": Not a directory");
}

}  // namespace
}  // namespace pcscf::daemon
