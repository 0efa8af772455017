// What happens to the phones over the days, and what must come of it. Anything may fail that a blow, a broken
// connection or a refused or lost bearer can explain; all else must succeed, whatever the links lose.
#pragma once

#include "tests/sim/network.hpp"

namespace pcscf::sim {

class Story : private Observer {
 public:
  Story(const NetworkSetup& setup, uint64_t seed);

  /// Switches the phones on, and lets things happen to them for `length`.
  void live(Duration length);
  /// Half of the phones deregister and the others vanish; then all that is left has the time to run out.
  void wind_up();

  Network& network() { return network_; }
  const Audit& audit() const { return audit_; }
  /// The first few. The story stops at the last of them.
  const std::vector<std::string>& breaches() const { return breaches_; }
  const std::map<std::string_view, uint64_t>& happenings() const { return happenings_; }

 private:
  struct Call {
    uint32_t callee;
    Time began;
    Duration hold;
    /// What either party went through meanwhile.
    std::set<std::string_view> crossed;
  };
  struct Life {
    /// It is registered, and nothing has happened that would keep it from knowing otherwise.
    bool well = false;
    Time well_since, last_blow, second_line_until;
    /// Nothing further is done to it until it has registered again.
    bool recovering = true;
    /// What the procedure of registration in progress is, and whether it must be challenged.
    std::string_view doing;
    bool expects_challenge = false;
    std::vector<Time> breaks;
    std::optional<Call> call;
    bool pinging = false;
  };
  using Event = void (Story::*)(uint32_t);

  void on_result(const Result& result) override;
  void on_fault(Side /*side*/, std::string_view reason) override { breach(std::string(reason)); }
  void judge_registration(const Result& result);
  void judge_call(const Result& result);
  bool broke(uint32_t phone, Time from, Time until) const;
  /// Later, the P-CSCF must have no established set of the phone's, except at its present address if `keeps_own`.
  void expect_sets_gone(uint32_t phone, Duration wait, bool keeps_own);
  void breach(const std::string& what);
  void breach(uint32_t phone, const std::string& what);
  void note(uint32_t phone, std::string_view happening);

  void run_until(Time end);
  void after(Duration wait, std::function<void()> action) { agenda_.emplace(now() + wait, std::move(action)); }
  Duration between(Duration least, Duration most);
  Time now() const { return network_.now(); }
  Phone& phone(uint32_t index) { return network_.phones().phone(index); }
  /// Does `event` unless the phone is recovering or in a procedure of registration.
  void befall(uint32_t index, Event event);
  void keep_living(uint32_t index);
  void leave(uint32_t index);
  void keep_troubling_core();
  void begin(uint32_t index, Procedure procedure, std::string_view doing, bool expects_challenge);
  void strike(uint32_t index);
  void register_after(uint32_t index, Duration wait, std::string_view doing);
  void converse(uint32_t index, Procedure procedure);

  // The events.
  void call(uint32_t index) { converse(index, Procedure::call); }
  void cancel(uint32_t index) { converse(index, Procedure::cancelled_call); }
  void message(uint32_t index) { converse(index, Procedure::message); }
  void ping(uint32_t index);
  void refresh(uint32_t index);
  void reauthenticate(uint32_t index);
  void resynchronise(uint32_t index);
  void fail_to_authenticate(uint32_t index);
  void add_line(uint32_t index);
  void wear(uint32_t index);
  void exhaust(uint32_t index);
  void lose_connections(uint32_t index);
  void restart(uint32_t index);
  void move(uint32_t index);
  void deregister(uint32_t index);
  void be_deregistered(uint32_t index);
  void vanish(uint32_t index);

  const NetworkSetup& setup_;
  Random random_;
  Audit audit_;
  Network network_;
  std::vector<Life> lives_;
  std::multimap<Time, std::function<void()>> agenda_;
  bool living_ = true;
  std::vector<Time> core_breaks_;
  std::set<uint32_t> callers_;
  std::vector<IpAddress> vacated_;
  uint32_t addresses_used_;
  std::vector<std::string> breaches_;
  std::map<std::string_view, uint64_t> happenings_;
};

}  // namespace pcscf::sim
