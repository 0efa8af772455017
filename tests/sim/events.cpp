// What happens, and when.
#include "tests/sim/story.hpp"

namespace pcscf::sim {

using namespace std::chrono_literals;

namespace {

constexpr uint32_t nat_count = 4;
/// Where the NATs' addresses and the private ones behind them lie, counted from the first phone's.
constexpr uint32_t first_nat = 1 << 20;
constexpr uint32_t first_private = 1 << 21;

}  // namespace

Story::Story(const NetworkSetup& setup, uint64_t seed)
    : setup_(setup),
      random_(seed),
      audit_(setup.phones.subscribers, [this](const std::string& what) { breach(what); }),
      network_(setup, random_, *this, audit_),
      lives_(setup.phones.subscribers.count),
      addresses_used_(setup.phones.subscribers.count) {}

Duration Story::between(Duration least, Duration most) {
  return least + Duration{random_.below(static_cast<uint32_t>((most - least).count()) + 1)};
}

void Story::run_until(Time end) {
  constexpr size_t enough_breaches = 10;
  while (now() < end && breaches_.size() < enough_breaches) {
    network_.advance(agenda_.empty() ? end : std::min(end, agenda_.begin()->first));
    while (!agenda_.empty() && agenda_.begin()->first <= now()) agenda_.extract(agenda_.begin()).mapped()();
  }
}

void Story::live(Duration length) {
  for (uint32_t index = 0; index < lives_.size(); ++index) {
    register_after(index, between(1s, 1min), "registration");
    keep_living(index);
  }
  keep_troubling_core();
  run_until(now() + length);
}

void Story::wind_up() {
  living_ = false;
  run_until(now() + 1h);
  for (uint32_t index = 0; index < lives_.size(); ++index) {
    after(between(0s, 1min), [this, index] { leave(index); });
  }
  run_until(now() + std::chrono::seconds{setup_.core.max_expires} + 1h);
}

void Story::leave(uint32_t index) {
  if (phone(index).attempt) return after(1min, [this, index] { leave(index); });
  if (phone(index).registered) index % 2 == 0 ? deregister(index) : vanish(index);
}

void Story::keep_living(uint32_t index) {
  static constexpr std::pair<Event, unsigned> weights[] = {
      {&Story::call, 14},    {&Story::cancel, 2},         {&Story::message, 4},
      {&Story::ping, 1},     {&Story::refresh, 1},        {&Story::reauthenticate, 1},
      {&Story::wear, 1},     {&Story::resynchronise, 1},  {&Story::fail_to_authenticate, 2},
      {&Story::add_line, 2}, {&Story::exhaust, 1},        {&Story::lose_connections, 1},
      {&Story::restart, 2},  {&Story::move, 4},           {&Story::deregister, 1},
      {&Story::vanish, 1},   {&Story::be_deregistered, 1}};
  after(between(1s, 8h), [this, index] {
    unsigned total = 0;
    Event chosen = nullptr;
    for (const auto& [event, weight] : weights) {
      total += weight;
      if (random_.below(total) < weight) chosen = event;
    }
    befall(index, chosen);
    if (living_) keep_living(index);
  });
}

void Story::keep_troubling_core() {
  after(between(30min, 90min), [this] {
    if (!living_) return;
    const bool by_reset = core_breaks_.size() % 2 == 0;
    if (network_.end_core_connections(by_reset)) {
      ++happenings_[by_reset ? "core's connections reset" : "core's connections closed"];
    }
    network_.set_core_policy(static_cast<SynPolicy>(core_breaks_.size() % 3));
    core_breaks_.push_back(now());
    after(10min, [this] { network_.set_core_policy(SynPolicy::accept); });
    keep_troubling_core();
  });
}

void Story::befall(uint32_t index, Event event) {
  if (living_ && !lives_[index].recovering && !phone(index).attempt) (this->*event)(index);
}

void Story::begin(uint32_t index, Procedure procedure, std::string_view doing, bool expects_challenge) {
  // SA-32: a re-authentication deletes the set before the last at once, with the connections that are still in it.
  const auto is_own = [index](const auto& entry) {
    return entry.second.subscriber == index && entry.second.established;
  };
  if (procedure == Procedure::refresh && expects_challenge && std::ranges::count_if(audit_.sets(), is_own) > 1) {
    lives_[index].breaks.push_back(now());
  }
  lives_[index].doing = doing;
  lives_[index].expects_challenge = expects_challenge;
  network_.phones().start(procedure, index, now());
}

void Story::strike(uint32_t index) {
  lives_[index].well = false;
  lives_[index].recovering = true;
  lives_[index].last_blow = now();
}

void Story::register_after(uint32_t index, Duration wait, std::string_view doing) {
  after(wait, [this, index, doing] {
    if (!living_ || !lives_[index].recovering) return;
    if (phone(index).attempt) return register_after(index, 1min, doing);
    network_.terminal(index).in_coverage = true;
    begin(index, Procedure::registration, doing, true);
  });
}

// Most calls have something happen to one of their parties, while they are set up or while they last.
void Story::converse(uint32_t index, Procedure procedure) {
  static constexpr Event meanwhile[] = {&Story::refresh,
                                        &Story::refresh,
                                        &Story::reauthenticate,
                                        &Story::reauthenticate,
                                        &Story::resynchronise,
                                        &Story::wear,
                                        &Story::add_line,
                                        &Story::lose_connections,
                                        &Story::lose_connections,
                                        &Story::restart,
                                        &Story::move,
                                        &Story::exhaust,
                                        &Story::deregister,
                                        &Story::be_deregistered,
                                        &Story::fail_to_authenticate};
  const auto count = static_cast<uint32_t>(lives_.size());
  const uint32_t callee = (index + 1 + random_.below(count - 1)) % count;
  if (lives_[index].call || phone(callee).callable.empty()) return;
  const Duration hold = procedure == Procedure::call ? between(0s, 15min) : 0s;
  lives_[index].call = {callee, now(), hold};
  callers_.insert(index);
  Network::Terminal& terminal = network_.terminal(index);
  if (random_.below(10) == 0) terminal.claims = callee;
  network_.phones().start(procedure, index, phone(callee).callable, hold, now());
  terminal.claims.reset();
  for (const uint32_t party : {index, callee}) {
    if (random_.below(2) == 0) continue;
    const Event event = meanwhile[random_.below(std::size(meanwhile))];
    after(between(0s, random_.below(3) == 0 ? 1s : hold + 1s), [this, party, event] { befall(party, event); });
  }
}

void Story::ping(uint32_t index) {
  if (!std::exchange(lives_[index].pinging, true)) network_.phones().start(Procedure::ping, index, now());
}

void Story::refresh(uint32_t index) { begin(index, Procedure::refresh, "refresh without a challenge", false); }

void Story::reauthenticate(uint32_t index) {
  network_.core().challenge_next(index);
  begin(index, Procedure::refresh, "re-authentication", true);
}

void Story::resynchronise(uint32_t index) {
  phone(index).sqn += 1 << 16;
  if (random_.below(2) == 0) {
    strike(index);
    return begin(index, Procedure::registration, "resynchronisation in clear", true);
  }
  network_.core().challenge_next(index);
  begin(index, Procedure::refresh, "resynchronisation in ESP", true);
}

void Story::fail_to_authenticate(uint32_t index) {
  constexpr std::string_view names[] = {"false AUTN", "wrong RES", "wrong ESP keys", "failure of the core"};
  const uint32_t kind = random_.below(std::size(names));
  network_.terminal(index).mishap = static_cast<Mishap>(kind + 1);
  strike(index);
  network_.core().challenge_next(index);
  begin(index, random_.below(2) == 0 ? Procedure::registration : Procedure::refresh, names[kind], true);
}

void Story::add_line(uint32_t index) {
  lives_[index].second_line_until = now() + std::chrono::seconds{setup_.core.max_expires} + 2min;
  begin(index, Procedure::second_line, "second identity", false);
}

void Story::wear(uint32_t index) {
  if (!network_.wear(index, SaWear::high)) return breach(index, "the P-CSCF lacks its current set");
  begin(index, Procedure::refresh, "refresh of a worn set", true);
}

void Story::exhaust(uint32_t index) {
  if (!network_.wear(index, SaWear::exhausted)) return breach(index, "the P-CSCF lacks its current set");
  strike(index);
  expect_sets_gone(index, 0s, false);
  register_after(index, between(1s, 5min), "registration after exhaustion");
}

void Story::lose_connections(uint32_t index) {
  const bool by_reset = random_.below(2) == 0;
  if (!network_.end_connections(index, by_reset)) return;
  lives_[index].breaks.push_back(now());
  note(index, by_reset ? "connections reset" : "connections closed");
}

void Story::restart(uint32_t index) {
  strike(index);
  network_.terminal(index).in_coverage = false;
  network_.phones().switch_off(index);
  phone(index).repeats_offer = true;
  register_after(index, between(1s, 2min), "restart with the same ports");
}

void Story::move(uint32_t index) {
  strike(index);
  Network::Terminal& terminal = network_.terminal(index);
  terminal.in_coverage = false;
  const std::optional<IpAddress> left = terminal.nat ? std::nullopt : std::optional(phone(index).address);
  const IpAddress& first = setup_.phones.first_address;
  std::string_view doing = "move to a new address";
  if (random_.below(4) == 0) {
    doing = "move behind a NAT";
    network_.move(index, address_after(first, first_private + index),
                  address_after(first, first_nat + random_.below(nat_count)));
  } else if (!vacated_.empty() && random_.below(4) != 0) {
    doing = "move to another's old address";
    network_.move(index, vacated_.back(), std::nullopt);
    vacated_.pop_back();
  } else {
    network_.move(index, address_after(first, addresses_used_++), std::nullopt);
  }
  if (left) vacated_.push_back(*left);
  // Some stay away for long enough that the next owner of their address meets their SAs.
  register_after(index, between(1s, random_.below(3) == 0 ? 30min : 1min), doing);
}

void Story::deregister(uint32_t index) {
  Life& life = lives_[index];
  life.recovering = true;
  life.last_blow = now();
  begin(index, Procedure::deregistration, "deregistration by the phone", false);
}

void Story::be_deregistered(uint32_t index) {
  const Life& life = lives_[index];
  // Without a doubt both the phone and the P-CSCF have subscribed, and will be told.
  const bool watched = now() > life.well_since + 2min && !broke(index, life.well_since - 5s, life.well_since + 1min);
  strike(index);
  network_.core().deregister(index);
  after(2min, [this, index, watched] {
    if (!watched || lives_[index].well || broke(index, now() - 125s, now())) return;
    const bool subscribes = !setup_.phones.profile(index).subscribe.source().empty();
    if (subscribes && phone(index).registered) breach(index, "it was not told of its deregistration");
    if (now() > lives_[index].second_line_until + 2min) expect_sets_gone(index, 1min, false);
    note(index, "deregistration by the network");
  });
  register_after(index, between(4min, 30min), "registration");
}

void Story::vanish(uint32_t index) {
  strike(index);
  network_.terminal(index).in_coverage = false;
  network_.phones().switch_off(index);
  const Duration lifetime = std::chrono::seconds{setup_.core.max_expires} + 2min;
  expect_sets_gone(index, lifetime, false);
  register_after(index, between(10min, 2 * lifetime), "return after vanishing");
}

}  // namespace pcscf::sim
