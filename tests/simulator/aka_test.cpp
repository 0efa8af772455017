#include <gtest/gtest.h>

#include "tools/sim/aka/authentication.hpp"
#include "tools/sim/aka/digest.hpp"
#include "tools/sim/aka/encoding.hpp"
#include "tools/sim/aka/key_file.hpp"

namespace pcscf::sim {
namespace {

using Verdict = UsimAnswer::Verdict;

struct MilenageSet {
  std::string k, rand;
  Sqn sqn;
  uint16_t amf;
  std::string op, opc, f1, f1_star, f2, f3, f4;
  Sqn f5, f5_star;
};

// Test sets 1 to 5 of TS 35.207, which TS 35.208 repeats.
const MilenageSet milenage_sets[] = {
    {"465b5ce8b199b49faa5f0a2ee238a6bc", "23553cbe9637a89d218ae64dae47bf35", 0xff9bb4d0b607, 0xb9b9,
     "cdc202d5123e20f62b6d676ac72cb318", "cd63cb71954a9f4e48a5994e37a02baf", "4a9ffac354dfafb3", "01cfaf9ec4e871e9",
     "a54211d5e3ba50bf", "b40ba9a3c58b2a05bbf0d987b21bf8cb", "f769bcd751044604127672711c6d3441", 0xaa689c648370,
     0x451e8beca43b},
    {"0396eb317b6d1c36f19c1c84cd6ffd16", "c00d603103dcee52c4478119494202e8", 0xfd8eef40df7d, 0xaf17,
     "ff53bade17df5d4e793073ce9d7579fa", "53c15671c60a4b731c55b4a441c0bde2", "5df5b31807e258b0", "a8c016e51ef4a343",
     "d3a628ed988620f0", "58c433ff7a7082acd424220f2b67c556", "21a8c1f929702adb3e738488b9f5c5da", 0xc47783995f72,
     0x30f1197061c1},
    {"fec86ba6eb707ed08905757b1bb44b8f", "9f7c8d021accf4db213ccff0c7f71a6a", 0x9d0277595ffc, 0x725c,
     "dbc59adcb6f9a0ef735477b7fadf8374", "1006020f0a478bf6b699f15c062e42b3", "9cabc3e99baf7281", "95814ba2b3044324",
     "8011c48c0c214ed2", "5dbdbb2954e8f3cde665b046179a5098", "59a92d3b476a0443487055cf88b2307b", 0x33484dc2136b,
     0xdeacdd848cc6},
    {"9e5944aea94b81165c82fbf9f32db751", "ce83dbc54ac0274a157c17f80d017bd6", 0x0b604a81eca8, 0x9e09,
     "223014c5806694c007ca1eeef57f004f", "a64a507ae1a2a98bb88eb4210135dc87", "74a58220cba84c49", "ac2cc74a96871837",
     "f365cd683cd92e96", "e203edb3971574f5a94b0d61b816345d", "0c4524adeac041c4dd830d20854fc46b", 0xf0b9c08ad02e,
     0x6085a86c6f63},
    {"4ab1deb05ca6ceb051fc98e77d026a84", "74b0cd6031a1c8339b2b6ce2b8c4a186", 0xe880a1b580b6, 0x9f07,
     "2d16c5cd1fdf6b22383584e3bef2a8d8", "dcf07cbd51855290b92a07a9891e523e", "49e785dd12626ef2", "9e85790336bb3fa2",
     "5860fc1bce351e7e", "7657766b373d1c2138f307e3de9242f9", "1c42e960d89b8fa99f2744e0708ccb53", 0x31e11a609118,
     0xfe2555e54aa9},
};

Block block_of(std::string_view hex) {
  Block block{};
  EXPECT_TRUE(read_hex(hex, block));
  return block;
}

std::span<const uint8_t> password_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

TEST(Milenage, GivesThePublishedAnswers) {
  for (const MilenageSet& set : milenage_sets) {
    const SubscriberKeys keys = parse_keys("k=" + set.k + "\nop=" + set.op);
    EXPECT_EQ(to_hex(keys.opc), set.opc);
    const Milenage milenage(keys);
    const auto macs = milenage.macs(block_of(set.rand), set.sqn, set.amf);
    const auto outputs = milenage.outputs(block_of(set.rand));
    EXPECT_EQ(to_hex(macs.network), set.f1);
    EXPECT_EQ(to_hex(macs.resync), set.f1_star);
    EXPECT_EQ(to_hex(outputs.res), set.f2);
    EXPECT_EQ(to_hex(outputs.keys.ck), set.f3);
    EXPECT_EQ(to_hex(outputs.keys.ik), set.f4);
    EXPECT_EQ(outputs.ak, set.f5);
    EXPECT_EQ(outputs.resync_ak, set.f5_star);
  }
}

class Aka : public testing::Test {
 protected:
  const MilenageSet& set_ = milenage_sets[0];
  Milenage milenage_{published_test_keys()};
  AuthVector vector_ = make_vector(milenage_, block_of(set_.rand), set_.sqn, set_.amf);
};

TEST_F(Aka, AChallengeIsRandThenMaskedSqnAmfAndMac) {
  EXPECT_EQ(to_hex(vector_.challenge), set_.rand + "55f328b43577" + "b9b9" + set_.f1);
}

TEST_F(Aka, TheUsimAcceptsAChallengeOnceAndThenAsksToResynchronise) {
  Sqn highest = 0;
  const UsimAnswer first = run_usim(milenage_, vector_.challenge, highest);
  EXPECT_EQ(first.verdict, Verdict::accepted);
  EXPECT_EQ(to_hex(first.res), set_.f2);

  UsimAnswer again = run_usim(milenage_, vector_.challenge, highest);
  EXPECT_EQ(again.verdict, Verdict::stale_sqn);
  EXPECT_EQ(read_sqn(again.auts.data()), set_.sqn ^ set_.f5_star);
  EXPECT_EQ(read_auts(milenage_, vector_.challenge, again.auts), set_.sqn);
  again.auts[0] ^= 1;
  EXPECT_FALSE(read_auts(milenage_, vector_.challenge, again.auts));
}

TEST_F(Aka, TheUsimRejectsAChallengeWithAnyByteChanged) {
  for (size_t i = 0; i < vector_.challenge.size(); ++i) {
    Challenge changed = vector_.challenge;
    changed[i] ^= 1;
    Sqn highest = 0;
    EXPECT_EQ(run_usim(milenage_, changed, highest).verdict, Verdict::bad_mac) << i;
    EXPECT_EQ(highest, 0U);
  }
}

TEST(Digest, GivesTheAnswerOfRfc2617WithQop) {
  const DigestParams params = DigestParams::parse(
      R"(Digest username="Mufasa", realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", )"
      R"(uri="/dir/index.html", qop=auth, nc=00000001, cnonce="0a4f113b")");
  EXPECT_EQ(digest_response(params, "GET", password_of("Circle Of Life")).text(), "6629fae49393a05397450978507c4ef1");
}

// The expected values are from Python's hashlib.
TEST(Digest, TakesABinaryResWithoutQopAndWithAuthInt) {
  const Res res{0xa5, 0, 0x11, 0xd5, 0xe3, 0xba, 0x50, 0};
  DigestParams params{.username = "u@home", .realm = "home", .uri = "sip:home", .nonce = "bm9uY2U="};
  EXPECT_EQ(digest_response(params, "REGISTER", res).text(), "55e19b70d2f97dea7bf321665570f611");
  params.qop = "auth-int";
  params.nc = "00000001";
  params.cnonce = "c";
  EXPECT_EQ(digest_response(params, "REGISTER", res).text(), "fb4355fece7a1994be7e80ead9d087b2");
}

TEST(Base64, PaddingIsNotData) {
  std::array<uint8_t, 5> bytes{};
  EXPECT_FALSE(read_base64("Zm9vYg==", bytes));
  EXPECT_FALSE(read_base64("Zm9v*mE=", bytes));
  ASSERT_TRUE(read_base64("Zm9vYmE=", bytes));
  EXPECT_EQ(to_hex(bytes), "666f6f6261");
  EXPECT_EQ(to_base64(bytes), "Zm9vYmE=");
}

TEST(KeyFile, TakesABomCrlfAndComments) {
  const MilenageSet& set = milenage_sets[1];
  const SubscriberKeys keys =
      parse_keys("\xef\xbb\xbf# lab\r\nK = " + set.k + "\r\n\r\nOPc=" + set.opc + " # derived\r\n");
  EXPECT_EQ(to_hex(keys.k), set.k);
  EXPECT_EQ(to_hex(keys.opc), set.opc);
}

TEST(KeyFile, AnErrorNeverQuotesAKey) {
  const std::string key = milenage_sets[1].k;
  const std::string k = "k=" + key + "\n";
  const std::string texts[] = {key, k, "k=0" + key, k + k, k + "op=" + key + "\nopc=" + key};
  for (const std::string& text : texts) {
    try {
      parse_keys(text);
      ADD_FAILURE() << text;
    } catch (const std::invalid_argument& error) {
      EXPECT_EQ(std::string(error.what()).find(key.substr(0, 6)), std::string::npos);
    }
  }
}

}  // namespace
}  // namespace pcscf::sim
