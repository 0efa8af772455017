// SAs under a sequence clock, and sets that an earlier run had.
#include <gtest/gtest.h>

#include "dataplane/esp/esp_processor.hpp"
#include "tests/dataplane/support/delaying_engine.hpp"
#include "tests/dataplane/support/reference_esp.hpp"

namespace pcscf::dataplane {
namespace {

class RestoredSa : public testing::Test {
 protected:
  static constexpr uint32_t head_start = 1 << 20;

  void restore(const SaMarks& marks) {
    spec_.restored = marks;
    ASSERT_TRUE(esp_.install(spec_));
  }
  void finish_jobs() {
    std::array<crypto::Job*, 8> finished{};
    while (esp_.unfinished() > 0) esp_.run(finished);
  }
  Refusal send() {
    EspJob job;
    sent_.resize(esp_packet_size(crypto::esp_layout(spec_.algorithms), 8));
    const Refusal refusal = esp_.begin_seal(job, sent_, flow_to_ue(spec_), Protocol::udp, 8);
    finish_jobs();
    return refusal;
  }
  Refusal receive(uint32_t sequence) {
    const Flow flow = flow_from_ue(spec_);
    Octets packet = reference_seal(spec_.keys, spec_.local.server_spi, sequence,
                                   reference_pad(udp_datagram(flow.remote, flow.local, "hi")));
    EspJob job;
    EspPayload payload;
    const Refusal refusal = esp_.begin_open(job, packet, spec_.ue_address, spec_.local_address);
    finish_jobs();
    return refusal ? refusal : esp_.finish_open(job, payload);
  }
  unsigned heard() {
    unsigned count = 0;
    esp_.take_heard_sets([&count](SaSetId) { ++count; });
    return count;
  }

  Counters counters_;
  Random random_{3};
  DelayingEngine engine_{16, 3};
  EspProcessor esp_{engine_, 4, counters_, random_};
  SaSetSpec spec_ = sa_set_spec({1, 1}, address("192.0.2.2"));
  Octets sent_;
};

TEST_F(RestoredSa, ItSendsNothingWhilePassiveAndThenOnlyTheNumbersOfThisRun) {
  esp_.set_clock({});
  restore({.born = 1000});
  EXPECT_EQ(send(), Counter::esp_sequence_ahead);

  esp_.set_clock({1000 + 3200, 1000 + 3264});
  for (uint32_t sequence = head_start + 3201; sequence <= head_start + 3264; ++sequence) {
    ASSERT_FALSE(send());
    EXPECT_EQ(esp_header_of(sent_).sequence, sequence);
  }
  EXPECT_EQ(send(), Counter::esp_sequence_ahead);
  esp_.set_clock({1000 + 3200, 1000 + 3296});
  EXPECT_FALSE(send());
}

TEST_F(RestoredSa, ItsGcmNoncesEndInTheSequenceNumberAndLieApartFromThoseOfItsFirstRun) {
  spec_.algorithms = {Integrity::null, Cipher::aes_gcm};
  esp_.set_clock({1000, 2000});
  ASSERT_TRUE(esp_.install(spec_));
  ASSERT_FALSE(send());
  EXPECT_EQ(esp_header_of(sent_).sequence, 1U);
  EXPECT_LE(sent_[8] >> 4, 0xa);
  const SaMarks marks = esp_.take_marks(spec_.id);
  EXPECT_EQ(marks.born, 2000);

  esp_.remove(spec_.id);
  esp_.set_clock({5000, 6000});
  restore(marks);
  ASSERT_FALSE(send());
  EXPECT_EQ(sent_[8] >> 4, 0xb);
  EXPECT_EQ(load32(&sent_[12]), esp_header_of(sent_).sequence);
}

TEST_F(RestoredSa, OneTooOldForItsNumbersIsExhaustedAndNeverWraps) {
  esp_.set_clock({int64_t{1} << 32, (int64_t{1} << 32) + 100});
  restore({.born = 1});
  EXPECT_TRUE(esp_.take_marks(spec_.id).aged);
  EXPECT_TRUE(send());
  EXPECT_EQ(send(), Counter::esp_sequence_exhausted);
  EXPECT_EQ(esp_.take_worn_sets().back().wear, SaWear::exhausted);
}

TEST_F(RestoredSa, WhatItsMarksCoverIsAReplayAndMarksNeverGoBack) {
  esp_.set_clock({1000, 2000});
  restore({.born = 1, .received = {0, 10}, .nat_port = Port::none});
  esp_.raise_marks(spec_.id, {.born = 1, .received = {0, 20}});
  esp_.raise_marks(spec_.id, {.born = 1, .received = {0, 15}});
  esp_.raise_marks(spec_.id, {.born = 2, .received = {0, 99}});
  for (const uint32_t sequence : {1, 19, 20}) EXPECT_EQ(receive(sequence), Counter::esp_replay);
  EXPECT_EQ(heard(), 0U);
  for (const uint32_t sequence : {23, 21}) EXPECT_FALSE(receive(sequence));
  EXPECT_EQ(heard(), 1U);
  EXPECT_EQ(esp_.take_marks(spec_.id).received[1], 23U);
  EXPECT_FALSE(receive(24));
  EXPECT_EQ(heard(), 1U);
}

}  // namespace
}  // namespace pcscf::dataplane
