#include "tools/sim/aka/authentication.hpp"

#include <algorithm>

namespace pcscf::sim {
namespace {

constexpr size_t sqn_offset = 16;
constexpr size_t amf_offset = 22;
constexpr size_t mac_offset = 24;
constexpr size_t auts_mac_offset = 6;
constexpr uint16_t resync_amf = 0;

Block rand_of(const Challenge& challenge) {
  Block rand;
  std::copy_n(challenge.begin(), rand.size(), rand.begin());
  return rand;
}

}  // namespace

AuthVector make_vector(const Milenage& milenage, const Block& rand, Sqn sqn, uint16_t amf) {
  const Milenage::Outputs outputs = milenage.outputs(rand);
  Challenge challenge;
  std::ranges::copy(rand, challenge.begin());
  write_sqn(sqn ^ outputs.ak, &challenge[sqn_offset]);
  challenge[amf_offset] = static_cast<uint8_t>(amf >> 8);
  challenge[amf_offset + 1] = static_cast<uint8_t>(amf);
  std::ranges::copy(milenage.macs(rand, sqn, amf).network, &challenge[mac_offset]);
  return {challenge, outputs.res, outputs.keys};
}

std::optional<Sqn> read_auts(const Milenage& milenage, const Challenge& challenge, const Auts& auts) {
  const Block rand = rand_of(challenge);
  const Sqn sqn = read_sqn(auts.data()) ^ milenage.outputs(rand).resync_ak;
  const Mac mac = milenage.macs(rand, sqn, resync_amf).resync;
  return std::equal(mac.begin(), mac.end(), &auts[auts_mac_offset]) ? std::optional(sqn) : std::nullopt;
}

UsimAnswer run_usim(const Milenage& milenage, const Challenge& challenge, Sqn& highest) {
  const Block rand = rand_of(challenge);
  const Milenage::Outputs outputs = milenage.outputs(rand);
  const Sqn sqn = read_sqn(&challenge[sqn_offset]) ^ outputs.ak;
  const auto amf = static_cast<uint16_t>(challenge[amf_offset] << 8 | challenge[amf_offset + 1]);
  const Mac mac = milenage.macs(rand, sqn, amf).network;
  if (!std::equal(mac.begin(), mac.end(), &challenge[mac_offset])) return {};
  if (sqn <= highest) {
    UsimAnswer answer{UsimAnswer::Verdict::stale_sqn};
    write_sqn(highest ^ outputs.resync_ak, answer.auts.data());
    std::ranges::copy(milenage.macs(rand, highest, resync_amf).resync, &answer.auts[auts_mac_offset]);
    return answer;
  }
  highest = sqn;
  return {UsimAnswer::Verdict::accepted, outputs.res, outputs.keys};
}

}  // namespace pcscf::sim
