#include "crypto/ipsec_mb/ipsec_mb_engine.hpp"

#include <algorithm>
#include <array>

#include "crypto/esp_packet.hpp"
#include "crypto/ipsec_mb/code_path.hpp"
#include "crypto/ipsec_mb/key_schedules.hpp"
#include "crypto/openssl/openssl_engine.hpp"

namespace pcscf::crypto {
namespace {

/// From this many jobs on, the wide code path is the faster one although some of its lanes stay empty.
constexpr size_t min_wide_batch = 6;

/// Marks a key of the OpenSSL engine, which does 3DES: IPsec-MB's own is 50 times slower without AVX-512, and with
/// it three times slower for a lone packet.
constexpr uint32_t in_openssl_flag = 1U << 31;

bool in_openssl(KeyId key) { return (static_cast<uint32_t>(key) & in_openssl_flag) != 0; }
KeyId toggle_openssl_flag(KeyId key) { return KeyId{static_cast<uint32_t>(key) ^ in_openssl_flag}; }

using ComputedIcv = std::array<uint8_t, EspPacket::max_icv_size>;

const HmacSchedule* hmac_of(const HmacSchedule& schedule) { return &schedule; }
const HmacSchedule* hmac_of(const AesCbcSchedule& schedule) { return &schedule.hmac; }

void set_cipher(IMB_JOB& work, const HmacSchedule& /*schedule*/) { work.cipher_mode = IMB_CIPHER_NULL; }

void set_cipher(IMB_JOB& work, const AesCbcSchedule& schedule) {
  work.cipher_mode = IMB_CIPHER_CBC;
  work.enc_keys = schedule.encrypt.data();
  work.dec_keys = schedule.decrypt.data();
  work.key_len_in_bytes = 16;
}

void set_hash(IMB_JOB& work, const HmacSchedule& schedule) {
  work.hash_alg = schedule.algorithms.integrity == Integrity::hmac_sha1_96 ? IMB_AUTH_HMAC_SHA_1 : IMB_AUTH_MD5;
  work.u.HMAC._hashed_auth_key_xor_ipad = schedule.inner.data();
  work.u.HMAC._hashed_auth_key_xor_opad = schedule.outer.data();
}

void set_packet(IMB_JOB& work, const EspPacket& packet, Operation operation, ComputedIcv& computed) {
  const bool seal = operation == Operation::seal;
  work.cipher_direction = seal ? IMB_DIR_ENCRYPT : IMB_DIR_DECRYPT;
  work.chain_order = seal ? IMB_ORDER_CIPHER_HASH : IMB_ORDER_HASH_CIPHER;
  work.src = packet.authenticated().data();
  work.dst = packet.payload().data();
  work.cipher_start_src_offset_in_bytes = work.dst - work.src;
  work.msg_len_to_cipher_in_bytes = packet.payload().size();
  work.hash_start_src_offset_in_bytes = 0;
  work.msg_len_to_hash_in_bytes = packet.authenticated().size();
  work.iv = packet.iv().data();
  work.iv_len_in_bytes = packet.iv().size();
  work.auth_tag_output = seal ? packet.icv().data() : computed.data();
  work.auth_tag_output_len_in_bytes = packet.icv().size();
}

void record_outcome(const IMB_JOB& work) {
  Job& job = *static_cast<Job*>(work.user_data);
  if (work.status != IMB_STATUS_COMPLETED) return;
  job.outcome = job.operation == Operation::seal
                    ? Outcome::done
                    : check_icv(job.packet.last(work.auth_tag_output_len_in_bytes), work.auth_tag_output);
}

class IpsecMbEngine final : public SoftwareEngine {
 public:
  explicit IpsecMbEngine(uint32_t max_keys)
      : room_(std::min(max_keys, KeySchedules::key_limit)), schedules_(room_), openssl_(make_openssl_engine(room_)) {}

  std::string_view name() const override { return "ipsec-mb"; }

  std::optional<KeyId> add_esp_keys(const EspKeys& keys) override {
    if (room_ == 0) return std::nullopt;
    const auto key =
        keys.algorithms().cipher == Cipher::des_ede3_cbc ? add_to_openssl(keys) : schedules_.add(wide_, keys);
    if (key) --room_;
    return key;
  }

  void remove_key(KeyId key) override {
    ++room_;
    if (in_openssl(key)) return openssl_->remove_key(toggle_openssl_flag(key));
    schedules_.remove(key);
  }

  void process(std::span<Job* const> jobs) override {
    for (const Job* job : jobs) {
      if (!in_openssl(job->key)) schedules_.prefetch(job->key, job->operation);
    }
    IMB_MGR* const lanes = (jobs.size() >= min_wide_batch ? wide_ : narrow_).get();
    for (size_t index = 0; index < jobs.size(); ++index) {
      Job& job = *jobs[index];
      if (in_openssl(job.key)) {
        job.outcome = openssl_->process_with(toggle_openssl_flag(job.key), job);
        continue;
      }
      job.outcome = Outcome::failed;
      schedules_.visit(job.key, [&](const auto& schedule) { start(lanes, job, schedule, computed_[index]); });
    }
    while (const IMB_JOB* work = IMB_FLUSH_JOB(lanes)) record_outcome(*work);
    // What was computed for a forged packet is the ICV that would have passed.
    wipe(computed_.data(), jobs.size() * sizeof(ComputedIcv));
  }

 private:
  std::optional<KeyId> add_to_openssl(const EspKeys& keys) {
    const auto key = openssl_->add_esp_keys(keys);
    return key ? std::optional(toggle_openssl_flag(*key)) : std::nullopt;
  }

  template <class Schedule>
  static void start(IMB_MGR* lanes, Job& job, const Schedule& schedule, ComputedIcv& computed) {
    const HmacSchedule& hmac = *hmac_of(schedule);
    const auto packet = EspPacket::split(hmac.algorithms, job.packet);
    if (!packet) return;
    IMB_JOB& work = *IMB_GET_NEXT_JOB(lanes);
    work.user_data = &job;
    set_cipher(work, schedule);
    set_hash(work, hmac);
    set_packet(work, *packet, job.operation, computed);
    for (const IMB_JOB* done = IMB_SUBMIT_JOB(lanes); done != nullptr; done = IMB_GET_COMPLETED_JOB(lanes)) {
      record_outcome(*done);
    }
  }

  /// GCM fills the vectors from one packet, so it needs no lanes and finishes at once.
  void start(IMB_MGR* /*lanes*/, Job& job, const GaloisSchedule& schedule, ComputedIcv& computed) const {
    const auto packet = EspPacket::split(schedule.algorithms, job.packet);
    if (!packet) return;
    const bool seal = job.operation == Operation::seal;
    const bool encrypted = schedule.algorithms.cipher == Cipher::aes_gcm;
    const auto additional = encrypted ? packet->header() : packet->authenticated();
    const auto text = packet->payload().first(encrypted ? packet->payload().size() : 0);
    Secret<16> nonce;
    packet->write_nonce(schedule.salt, nonce.data());

    gcm_context_data context;
    const auto transform = seal ? wide_.get()->gcm128_enc : wide_.get()->gcm128_dec;
    transform(&schedule.tables, &context, text.data(), text.data(), text.size(), nonce.data(), additional.data(),
              additional.size(), seal ? packet->icv().data() : computed.data(), packet->icv().size());
    wipe(&context, sizeof context);
    job.outcome = seal ? Outcome::done : check_icv(packet->icv(), computed.data());
  }

  CodePath narrow_{CodePath::Width::narrow};
  CodePath wide_{CodePath::Width::wide};
  uint32_t room_;
  KeySchedules schedules_;
  std::unique_ptr<SoftwareEngine> openssl_;
  std::array<ComputedIcv, max_queued_jobs> computed_{};
};

}  // namespace

std::unique_ptr<SoftwareEngine> make_ipsec_mb_engine(uint32_t max_keys) {
  if (!CodePath::available()) return make_openssl_engine(max_keys);
  return std::make_unique<IpsecMbEngine>(max_keys);
}

}  // namespace pcscf::crypto
