// What must come of each procedure.
#include "tests/sim/story.hpp"

namespace pcscf::sim {

using namespace std::chrono_literals;

void Story::breach(const std::string& what) {
  breaches_.push_back("at " + std::to_string(now().time_since_epoch().count()) + " ms: " + what);
}

void Story::breach(uint32_t index, const std::string& what) {
  breach("phone " + std::to_string(index) + " (" + setup_.phones.profile(index).name + "): " + what);
}

void Story::note(uint32_t index, std::string_view happening) {
  ++happenings_[happening];
  for (const uint32_t caller : callers_) {
    Call& call = *lives_[caller].call;
    if (caller == index || call.callee == index) call.crossed.insert(happening);
  }
}

bool Story::broke(uint32_t index, Time from, Time until) const {
  const auto is_within = [&](Time time) { return time >= from && time <= until; };
  return std::ranges::any_of(lives_[index].breaks, is_within) || std::ranges::any_of(core_breaks_, is_within);
}

void Story::expect_sets_gone(uint32_t index, Duration wait, bool keeps_own) {
  after(wait, [this, index, keeps_own, since = now()] {
    const Life& life = lives_[index];
    if (keeps_own ? life.last_blow >= since : life.well_since >= since || phone(index).attempt) return;
    for (const auto& [key, set] : audit_.sets()) {
      if (set.subscriber != index || !set.established) continue;
      if (keeps_own && set.spec.ue_address == phone(index).public_address) continue;
      breach(index, "the P-CSCF still has a set of its at " + set.spec.ue_address.to_string());
    }
  });
}

void Story::on_result(const Result& result) {
  const Life& life = lives_[result.phone];
  switch (result.procedure) {
    case Procedure::call:
    case Procedure::cancelled_call:
    case Procedure::message: return judge_call(result);
    case Procedure::ping: lives_[result.phone].pinging = false; [[fallthrough]];
    case Procedure::subscription:
      if (result.failure.empty()) {
        ++happenings_[result.procedure == Procedure::ping ? "ping" : "subscription"];
      } else if (life.well && life.last_blow < now() - 33s && !broke(result.phone, now() - 40s, now())) {
        breach(result.phone, std::string(result.failure));
      }
      return;
    default: return judge_registration(result);
  }
}

void Story::judge_registration(const Result& result) {
  const uint32_t index = result.phone;
  Life& life = lives_[index];
  Network::Terminal& terminal = network_.terminal(index);
  const bool doomed = std::exchange(terminal.mishap, Mishap::none) != Mishap::none;
  const bool met_taken_port = std::exchange(terminal.met_taken_port, false);
  const std::string_view doing = result.unprompted ? "refresh that fell due" : life.doing;
  const bool had_footing = life.well || result.procedure == Procedure::registration;

  if (!result.failure.empty()) {
    if (doomed || met_taken_port) {
      note(index, doomed ? doing : "port held by another phone");
    } else if (had_footing && !broke(index, now() - 70s, now())) {
      breach(index, std::string(doing) + " failed: " + std::string(result.failure));
    }
    strike(index);
    return register_after(index, between(1s, 8min), "registration");
  }

  if (doomed) breach(index, "it was registered in spite of " + std::string(doing));
  if (had_footing && result.authenticated != (life.expects_challenge && !result.unprompted)) {
    breach(index, std::string(doing) + (result.authenticated ? " was challenged" : " was not challenged"));
  }
  note(index, doing);
  if (result.procedure == Procedure::deregistration) {
    strike(index);
    if (now() > life.second_line_until) expect_sets_gone(index, 3min, false);
    register_after(index, between(1min, 1h), "registration");
  } else if (result.authenticated && !life.well) {
    life.well = true;
    life.recovering = false;
    life.well_since = now();
    expect_sets_gone(index, 1s, true);
  }
}

void Story::judge_call(const Result& result) {
  const Call call = *std::exchange(lives_[result.phone].call, std::nullopt);
  callers_.erase(result.phone);
  const auto is_troubled = [&](uint32_t party) {
    const Life& life = lives_[party];
    return !life.well || life.recovering || life.well_since >= call.began;
  };
  // A connection takes with it what is on its way: the beginning of a call, or its end.
  const auto lost_something = [&](uint32_t party) {
    return broke(party, call.began - 5s, call.began + 40s) || broke(party, call.began + call.hold - 5s, now());
  };
  const bool troubled = is_troubled(result.phone) || is_troubled(call.callee);
  if (!result.failure.empty()) {
    const auto met_policy = [&](uint32_t party) {
      return network_.policy_server().troubled(phone(party).public_address, call.began);
    };
    if (troubled || lost_something(result.phone) || lost_something(call.callee) || met_policy(result.phone) ||
        met_policy(call.callee)) {
      return void(++happenings_["call or message that failed for a reason"]);
    }
    std::string crossed;
    for (const std::string_view happening : call.crossed) crossed.append(", across ").append(happening);
    return breach(result.phone, "its call or message to phone " + std::to_string(call.callee) + " at " +
                                    std::to_string(call.began.time_since_epoch().count()) + " ms failed" + crossed +
                                    ": " + std::string(result.failure));
  }
  if (result.procedure != Procedure::call) {
    return void(++happenings_[result.procedure == Procedure::message ? "message" : "cancelled call"]);
  }
  ++happenings_["call"];
  if (troubled) return;
  if (network_.terminal(result.phone).nat) ++happenings_["call from behind a NAT"];
  if (network_.terminal(call.callee).nat) ++happenings_["call to behind a NAT"];
  for (const auto& [happening, survival] : {std::pair{"refresh without a challenge", "call across a refresh"},
                                            {"re-authentication", "call across a re-authentication"},
                                            {"resynchronisation in ESP", "call across a resynchronisation"},
                                            {"refresh of a worn set", "call across the wear of a set"},
                                            {"connections reset", "call across a reset"},
                                            {"connections closed", "call across a FIN"}}) {
    if (call.crossed.contains(happening)) ++happenings_[survival];
  }
}

}  // namespace pcscf::sim
