// The fixture: a node with a store that takes records only when a test says so.
#pragma once

#include <map>

#include "control/persistence/persistence.hpp"
#include "tests/control/harness/network.hpp"

namespace pcscf::test {

using control::RecordAction;
using control::RecordKey;
using control::RecordKind;

class StoredNetwork : public Network {
 protected:
  using Records = std::map<RecordKey, std::string>;

  void SetUp() override { restart(); }

  control::Persistence& persistence() { return node.pcscf().persistence(); }

  /// Stores what is due, and returns how many records that was.
  unsigned commit() {
    unsigned count = 0;
    for (; const auto record = persistence().next_record(node.now); ++count) {
      if (record->action == RecordAction::set_aside) set_aside.push_back(record->key);
      store.erase(record->key);
      if (record->action == RecordAction::put) store[record->key] = record->bytes;
    }
    persistence().on_stored(given += count, false);
    return count;
  }

  /// Whatever has changed is stored within 100 ms.
  void settle() {
    node.wait(100ms);
    commit();
  }

  /// A registration or deregistration as far as its 200, which is held back.
  void accept(Phone& phone, const Packet& forwarded, unsigned seconds = 3600) {
    core.send(core.accept(forwarded, phone, seconds));
    phone.path = forwarded.get("Path");
  }
  void complete(Phone& phone, const Packet& forwarded, unsigned seconds = 3600) {
    accept(phone, forwarded, seconds);
    commit();
    EXPECT_EQ(phone.take().label(), "200 REGISTER");
    phone.sa = phone.temporary;
    phone.service_route = core.service_route;
  }
  void sign_in(Phone& phone, unsigned seconds = 3600) {
    complete(phone, phone.ipsec ? send_answer(phone, get_challenged(phone)) : up(phone, phone.proving_register()),
             seconds);
  }

  void load(Duration shift = {}) {
    node.crash();
    given = 0;
    // Sessions before their UEs, which is the harder order.
    const std::vector<std::pair<RecordKey, std::string>> reversed(store.rbegin(), store.rend());
    for (const auto& [key, bytes] : reversed) persistence().restore({key, RecordAction::put, bytes}, shift);
    node.pcscf().on_time(node.now);
  }

  void finish_work() {
    while (persistence().is_busy()) persistence().work();
    node.pcscf().on_time(node.now);
  }

  void activate() {
    persistence().activate();
    finish_work();
    for (Phone* phone : {&alice, &bob}) {
      const auto set = std::ranges::find(node.installed, phone->sa.local, &SaSetSpec::local);
      if (set != node.installed.end()) phone->sa.id = set->id;
    }
  }

  void restart(Duration shift = {}) {
    load(shift);
    activate();
  }

  long count(RecordKind kind) const {
    return std::ranges::count_if(store, [kind](const auto& record) { return record.first.kind == kind; });
  }

  Records store;
  std::vector<RecordKey> set_aside;
  uint64_t given = 0;
};

}  // namespace pcscf::test
