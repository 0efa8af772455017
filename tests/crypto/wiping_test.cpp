// Looks for keys in the memory of this process, which includes what the libraries and drivers keep.
#define OPENSSL_SUPPRESS_DEPRECATED  // Only the old interface shows the state of a hash.
#include <openssl/md5.h>
#include <openssl/sha.h>
#include <sys/mman.h>

#include <cstring>
#include <deque>
#include <fstream>
#include <sstream>

#include "tests/crypto/engine_fixture.hpp"

namespace pcscf::crypto {
namespace {

using Needle = std::array<uint8_t, 16>;
constexpr size_t page_size = 4096;

struct Region {
  uintptr_t start = 0;
  uintptr_t end = 0;
};

/// Writable memory, but for the stack, where the test itself keeps the keys, and the sanitizer's shadow.
std::vector<Region> searched_regions() {
  constexpr size_t least_shadow_size = size_t{200} << 20;
  const auto stack = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  std::vector<Region> regions;
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    Region region;
    char dash = 0;
    std::string access;
    std::istringstream(line) >> std::hex >> region.start >> dash >> region.end >> access;
    const bool is_stack = region.start <= stack && stack < region.end;
    if (access.starts_with("rw") && !is_stack && region.end - region.start < least_shadow_size)
      regions.push_back(region);
  }
  return regions;
}

/// Also reads freed memory, hence no sanitizer, and no library call that it would intercept.
__attribute__((no_sanitize("address", "undefined"))) bool page_holds(uintptr_t page, const uint32_t* words) {
  const auto* const memory = reinterpret_cast<const uint32_t*>(page);  // NOLINT(performance-no-int-to-ptr)
  for (size_t at = 0; at < page_size / 4; ++at) {
    // Eight bytes tell a key well enough, and one of its halves lies within a page.
    if (memory[at] != words[0] && memory[at] != words[2]) continue;
    if (at + 1 < page_size / 4 && memory[at + 1] == words[memory[at] == words[0] ? 1 : 3]) return true;
  }
  return false;
}

/// Keys and hash states are aligned to four bytes at least.
bool memory_holds(const Needle& needle) {
  uint32_t words[4];
  std::memcpy(words, needle.data(), sizeof words);
  for (const Region& region : searched_regions()) {
    Bytes resident((region.end - region.start) / page_size);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    if (mincore(reinterpret_cast<void*>(region.start), region.end - region.start, resident.data()) != 0) continue;
    for (size_t page = 0; page < resident.size(); ++page) {
      if ((resident[page] & 1) != 0 && page_holds(region.start + page * page_size, words)) return true;
    }
  }
  return false;
}

/// The state of the hash after HMAC's inner pad, which is as good as the key.
Needle inner_state(Integrity integrity, const Secret<16>& key) {
  std::array<uint8_t, 64> block{};
  std::ranges::copy(key, block.begin());
  for (uint8_t& byte : block) byte ^= 0x36;
  SHA_CTX sha1;
  SHA1_Init(&sha1);
  SHA1_Transform(&sha1, block.data());
  MD5_CTX md5;
  MD5_Init(&md5);
  MD5_Transform(&md5, block.data());
  Needle state;
  std::memcpy(state.data(), integrity == Integrity::hmac_sha1_96 ? static_cast<void*>(&sha1) : &md5, state.size());
  return state;
}

class KeysInMemory {
 public:
  /// Keys that no other test has used.
  KeysInMemory() {
    Random fresh(++seed);
    keys_ = random_keys(fresh);
  }

  /// The first AES round key is the key itself.
  bool found(AlgorithmPair algorithms) const {
    return memory_holds(keys_.ck) || memory_holds(keys_.ik) ||
           memory_holds(inner_state(algorithms.integrity, keys_.ik));
  }

  KeyId add_and_use(Engine& engine, AlgorithmPair algorithms) const {
    const KeyId key = engine.add_key(algorithms, keys_).value();
    for (const size_t burst : {1, 20}) {
      std::deque<Packet> packets;
      std::vector<Job*> jobs(burst);
      Random random(2);
      for (Job*& job : jobs)
        job = &packets.emplace_back(key, Operation::seal, random_packet(random, algorithms, 9)).job;
      run(engine, jobs);
      for (Job* job : jobs) job->operation = Operation::open;
      run(engine, jobs);
    }
    return key;
  }

 private:
  static inline uint64_t seed = 1000;
  SessionKeys keys_;
};

TEST_P(EveryEngine, LeavesNoKeyInMemoryOnceItIsRemoved) {
  for (const AlgorithmPair algorithms : algorithm_pairs) {
    const KeysInMemory keys;
    const KeyId key = keys.add_and_use(engine_, algorithms);
    ASSERT_TRUE(keys.found(algorithms)) << algorithms.to_string();
    engine_.remove_key(key);
    EXPECT_FALSE(keys.found(algorithms)) << algorithms.to_string();
  }
}

TEST_P(EveryEngine, LeavesNoKeyInMemoryOnceItIsDestroyed) {
  const KeysInMemory keys;
  keys.add_and_use(engine_, {});
  ASSERT_TRUE(keys.found({}));
  rig_.engine.reset();
  EXPECT_FALSE(keys.found({}));
}

}  // namespace
}  // namespace pcscf::crypto
