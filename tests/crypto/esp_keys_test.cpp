#include "crypto/esp_keys.hpp"

#include <numeric>

#include "tests/crypto/engine_fixture.hpp"

namespace pcscf::crypto {
namespace {

const char* const counting_ck = "000102030405060708090a0b0c0d0e0f";
const char* const counting_ik = "101112131415161718191a1b1c1d1e1f";

void expect_expansion(AlgorithmPair algorithms, const Bytes& cipher_key, const Bytes& integrity_key,
                      const Bytes& salt) {
  SessionKeys keys;
  std::iota(keys.ck.begin(), keys.ck.end(), 0x00);
  std::iota(keys.ik.begin(), keys.ik.end(), 0x10);
  const EspKeys esp = EspKeys::expand(algorithms, keys);
  EXPECT_EQ(Bytes(esp.cipher_key().begin(), esp.cipher_key().end()), cipher_key);
  EXPECT_EQ(Bytes(esp.integrity_key().begin(), esp.integrity_key().end()), integrity_key);
  EXPECT_EQ(Bytes(esp.salt().begin(), esp.salt().end()), salt);
}

TEST(EspKeys, Sha1PadsIkWithZerosAndAesTakesCk_SA15) {
  expect_expansion({Integrity::hmac_sha1_96, Cipher::aes_cbc}, hex(counting_ck), join({hex(counting_ik), Bytes(4)}),
                   {});
}

TEST(EspKeys, Md5TakesIkAndTripleDesRepeatsTheFirstHalfOfCk_SA16) {
  expect_expansion({Integrity::hmac_md5_96, Cipher::des_ede3_cbc}, join({hex(counting_ck), hex("0001020304050607")}),
                   hex(counting_ik), {});
}

TEST(EspKeys, GcmTakesCkAndADerivedSalt_SA17_SA19) {
  expect_expansion({Integrity::null, Cipher::aes_gcm}, hex(counting_ck), {}, hex("99ca2318"));
}

TEST(EspKeys, GmacTakesIkAndADerivedSalt_SA18_SA19) {
  expect_expansion({Integrity::aes_gmac, Cipher::null}, {}, hex(counting_ik), hex("7040f6a2"));
}

TEST(EspKeys, RawKeysOfAWrongSizeOrWithoutIntegrityAreRefused) {
  constexpr AlgorithmPair cbc{Integrity::hmac_sha1_96, Cipher::aes_cbc};
  constexpr AlgorithmPair gmac{Integrity::aes_gmac, Cipher::null};
  EXPECT_TRUE(EspKeys::from_raw(cbc, Bytes(16), Bytes(20), {}));
  EXPECT_FALSE(EspKeys::from_raw(cbc, Bytes(32), Bytes(20), {}));
  EXPECT_FALSE(EspKeys::from_raw(cbc, Bytes(16), {}, {}));
  EXPECT_FALSE(EspKeys::from_raw(cbc, Bytes(16), Bytes(20), Bytes(4)));
  EXPECT_FALSE(EspKeys::from_raw(gmac, {}, Bytes(20), Bytes(4)));
  EXPECT_FALSE(EspKeys::from_raw(gmac, {}, Bytes(16), {}));
  EXPECT_FALSE(EspKeys::from_raw({Integrity::null, Cipher::aes_cbc}, Bytes(16), Bytes(20), {}));
}

}  // namespace
}  // namespace pcscf::crypto
