// Simulated phones and core around the real control plane, in memory and under a virtual clock.
#pragma once

#include <functional>
#include <map>

#include "control/pcscf.hpp"
#include "tools/sim/core/home_core.hpp"
#include "tools/sim/load/load.hpp"
#include "tools/sim/phone/phones.hpp"

namespace pcscf::sim {

struct NetworkSettings {
  explicit NetworkSettings(uint32_t phone_count);

  PhoneSettings phones;
  CoreSettings core;
  control::Settings pcscf;
  Pace pace;
  uint64_t seed = 1;
  /// Of messages, in both directions.
  uint32_t loss_percent = 0;
  uint32_t duplicate_percent = 0;
  uint32_t max_delay_ms = 1;
  /// May change what the P-CSCF sends.
  std::function<void(Flow&, std::string&)> tamper;
};

class Network {
 public:
  explicit Network(const NetworkSettings& settings);

  StepReport run(Step step);
  void pass(Duration time);

  const Reasons& faults() const { return load_.faults(); }
  Phones& phones() { return phones_; }
  HomeCore& core() { return core_; }
  uint64_t counter(std::string_view name) const;

 private:
  /// One end of the wire. TCP is a link that loses nothing and needs no connection. In place of ESP, a message arrives
  /// if the other end has a set with the same SPIs and keys.
  struct End : sim::Output, control::Output {
    explicit End(Network& owner) : network(owner) {}

    void send(const Flow& flow, std::string_view message) override { network.transmit(*this, flow, message); }
    bool install(const SaSetSpec& spec) override { return sets.emplace(spec.id.slot, spec).second; }
    void remove(SaSetId id) override { sets.erase(id.slot); }
    void hold(StreamId /*stream*/, bool /*held*/) override {}
    void resolve(const control::DnsQuestion& /*question*/) override {}
    void announce(const control::Takeover& /*takeover*/) override {}

    Network& network;
    std::map<uint32_t, SaSetSpec> sets;
  };
  struct InFlight {
    bool to_pcscf;
    Flow arrival;
    std::optional<SaSetSpec> set;
    std::string text;
  };

  void transmit(const End& from, Flow flow, std::string_view text);
  void deliver(InFlight& message);
  void tick();

  NetworkSettings settings_;
  Time now_;
  Random random_;
  HashKey token_key_;
  End outside_{*this}, inside_{*this};
  std::multimap<Time, InFlight> in_flight_;
  Load load_;
  Phones phones_;
  HomeCore core_;
  control::Pcscf pcscf_;
};

}  // namespace pcscf::sim
