// Published test vectors, framed as ESP packets.
#include <deque>

#include "tests/crypto/engine_fixture.hpp"

namespace pcscf::crypto {
namespace {

/// `plain` is the packet without its ICV. `sealed` may end before the ICV, if the vector has none.
void expect_answer(Engine& engine, const std::optional<EspKeys>& keys, const Bytes& plain, const Bytes& sealed) {
  const KeyId key = engine.add_esp_keys(keys.value()).value();
  const Bytes room_for_icv(esp_layout(keys->algorithms()).icv_size);
  // Alone and in a burst, as engines have a code path for each.
  for (const size_t copies : {1, 32}) {
    std::deque<Packet> packets;
    std::vector<Job*> jobs(copies);
    for (Job*& job : jobs) job = &packets.emplace_back(key, Operation::seal, join({plain, room_for_icv})).job;
    for (const Bytes& expected : {sealed, plain}) {
      run(engine, jobs);
      for (Job* job : jobs) {
        ASSERT_EQ(job->outcome, Outcome::done);
        ASSERT_EQ(Bytes(job->packet.begin(), job->packet.begin() + expected.size()), expected);
        job->operation = Operation::open;
      }
    }
  }
  engine.remove_key(key);
}

void expect_cbc(Engine& engine, Cipher cipher, const char* key, const char* iv, const Bytes& plain,
                const char* encrypted) {
  const Bytes start = join({hex("00004321 00000001"), hex(iv)});
  expect_answer(engine, EspKeys::from_raw({Integrity::hmac_sha1_96, cipher}, hex(key), Bytes(20, 1), {}),
                join({start, plain}), join({start, hex(encrypted)}));
}

/// With the null cipher the ICV is the first 96 bits of the HMAC of all before it.
void expect_hmac(Engine& engine, Integrity integrity, const Bytes& key, const Bytes& data, const char* digest) {
  Bytes icv = hex(digest);
  icv.resize(12);
  expect_answer(engine, EspKeys::from_raw({integrity, Cipher::null}, {}, key, {}), data, join({data, icv}));
}

/// RFC 2202's seven cases differ between the hashes only in the size of some keys.
void expect_rfc2202(Engine& engine, Integrity integrity, size_t key_size, const std::array<const char*, 7>& digests) {
  const std::pair<Bytes, Bytes> cases[] = {
      {Bytes(key_size, 0x0b), text("Hi There")},
      {text("Jefe"), text("what do ya want for nothing?")},
      {Bytes(key_size, 0xaa), Bytes(50, 0xdd)},
      {hex("0102030405060708090a0b0c0d0e0f10111213141516171819"), Bytes(50, 0xcd)},
      {Bytes(key_size, 0x0c), text("Test With Truncation")},
      {Bytes(80, 0xaa), text("Test Using Larger Than Block-Size Key - Hash Key First")},
      {Bytes(80, 0xaa), text("Test Using Larger Than Block-Size Key and Larger Than One Block-Size Data")},
  };
  for (size_t index = 0; index < digests.size(); ++index) {
    SCOPED_TRACE(index + 1);
    expect_hmac(engine, integrity, cases[index].first, cases[index].second, digests[index]);
  }
}

TEST_P(EveryEngine, GivesTheHmacSha1AnswersOfRfc2202Section3) {
  expect_rfc2202(engine_, Integrity::hmac_sha1_96, 20,
                 {"b617318655057264e28bc0b6fb378c8ef146be00", "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79",
                  "125d7342b9ac11cd91a39af48aa17b4f63f175d3", "4c9007f4026250c6bc8414f9bf50c86c2d7235da",
                  "4c1a03424b55e07fe7f27be1d58bb9324a9a5a04", "aa4ae5e15272d00e95705637ce8a3b55ed402112",
                  "e8e99d0f45237d786d6bbaa7965c7808bbff1a91"});
}

TEST_P(EveryEngine, GivesTheHmacMd5AnswersOfRfc2202Section2) {
  expect_rfc2202(
      engine_, Integrity::hmac_md5_96, 16,
      {"9294727a3638bb1c13f48ef8158bfc9d", "750c783e6ab0b503eaa86e310a5db738", "56be34521d144c88dbb8c733f0e8b3f6",
       "697eaf0aca3a3aea3a75164746ffaa79", "56461ef2342edc00f9bab995690efd4c", "6b1ab7fe4bd7bf8f0b62e6ce61b9d0cd",
       "6f630fad67cda0ee1fb1f562db3aa53e"});
}

// Cases 1 to 6; the other two are tunnel mode.
TEST_P(EveryEngine, GivesTheAesCbcAnswersOfRfc3602Section4) {
  expect_cbc(engine_, Cipher::aes_cbc, "06a9214036b8a15b512e03d534120006", "3dafba429d9eb430b422da802c9fac41",
             text("Single block msg"), "e353779c1079aeb82708942dbe77181a");
  expect_cbc(engine_, Cipher::aes_cbc, "c286696d887c9aa0611bbb3e2025a45a", "562e17996d093d28ddb3ba695a2e6f58",
             hex("000102030405060708090a0b0c0d0e0f 101112131415161718191a1b1c1d1e1f"),
             "d296cd94c2cccf8a3a863028b5e1dc0a 7586602d253cfff91b8266bea6d61ab1");
  expect_cbc(engine_, Cipher::aes_cbc, "6c3ea0477630ce21a2ce334aa746c2cd", "c782dc4c098c66cbd9cd27d825682c81",
             text("This is a 48-byte message (exactly 3 AES blocks)"),
             "d0a02b3836451753d493665d33f0e886 2dea54cdb293abc7506939276772f8d5 021c19216bad525c8579695d83ba2684");
  expect_cbc(engine_, Cipher::aes_cbc, "56e47a38c5598974bc46903dba290349", "8ce82eefbea0da3c44699ed7db51b7d9",
             hex("a0a1a2a3a4a5a6a7a8a9aaabacadaeaf b0b1b2b3b4b5b6b7b8b9babbbcbdbebf"
                 "c0c1c2c3c4c5c6c7c8c9cacbcccdcecf d0d1d2d3d4d5d6d7d8d9dadbdcdddedf"),
             "c30e32ffedc0774e6aff6af0869f71aa 0f3af07a9a31a9c684db207eb0ef8e4e"
             "35907aa632c3ffdf868bb7b29d3d46ad 83ce9f9a102ee99d49a53e87f4c3da55");
  expect_cbc(engine_, Cipher::aes_cbc, "90d382b410eeba7ad938c46cec1a82bf", "e96e8c08ab465763fd098d45dd3ff893",
             hex("08000ebd a70a0000 8e9c083d b95b0700 08090a0b 0c0d0e0f 10111213 14151617 18191a1b 1c1d1e1f"
                 "20212223 24252627 28292a2b 2c2d2e2f 30313233 34353637 01020304 05060708 090a0b0c 0d0e0e01"),
             "f663c25d 325c18c6 a9453e19 4e120849 a4870b66 cc6b9965 330013b4 898dc856 a4699e52 3a55db08"
             "0b59ec3a 8e4b7e52 775b07d1 db34ed9c 538ab50c 551b874a a269add0 47ad2d59 13ac19b7 cfbad4a6");
  expect_cbc(engine_, Cipher::aes_cbc, "90d382b410eeba7ad938c46cec1a82bf", "69d08df7d203329db093fc4924e5bd80",
             hex("0800b5e8 a80a0500 a69c083d 0b660e00 77777777 77777777 77777777 01020201"),
             "f5199588 1ec4e0c4 488987ce 742e8109 689bb379 d2d750c0 d915dca3 46a89f75");
}

// The three-key CBC example of NIST's Multi-block Message Test for DES and TDES.
TEST_P(EveryEngine, GivesNistsTripleDesAnswer) {
  expect_cbc(engine_, Cipher::des_ede3_cbc, "37ae5ebf46dff2dc 0754b94f31cbb385 5e7fd36dc870bfae", "3d1de3cc132e3b65",
             hex("84401f78fe6c10876d8ea23094ea5309"), "7b1f7c7e3b1c948ebd04a75ffba7d2f5");
}

// RFC 4106 and RFC 4543 have no vectors of their own. These are from draft-mcgrew-gcm-test-01.
TEST_P(EveryEngine, GivesMcGrewsGcmEspAnswer) {
  const Bytes start = hex("335467ae ffffffff 43457e9182443bc6");
  expect_answer(engine_,
                EspKeys::from_raw({Integrity::null, Cipher::aes_gcm}, hex("7d773d00c144c525ac619d18c84a3f47"), {},
                                  hex("d9664267")),
                join({start, hex("01020201")}), join({start, hex("437f866b cb3f699fe9b0822bac961c4504bef270")}));
}

// Its ICV covers the IV. Linux tests its rfc4543 with the same packet.
TEST_P(EveryEngine, GivesMcGrewsGmacEspAnswer) {
  const Bytes plain =
      hex("00004321 00000007 0000000000000000 45000030da3a00008001df3bc0a80005 c0a800010800c6cd0200070061626364"
          "65666768696a6b6c6d6e6f7071727374 01020201");
  expect_answer(engine_,
                EspKeys::from_raw({Integrity::aes_gmac, Cipher::null}, {}, hex("4c80cdefbb5d10da906ac73c3613a634"),
                                  hex("22433c64")),
                plain, join({plain, hex("f2a9a836e155106aa8dcd618e4099aaa")}));
}

}  // namespace
}  // namespace pcscf::crypto
