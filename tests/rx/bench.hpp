// The Rx client with two peers that a test plays, and a virtual clock.
#pragma once

#include <gtest/gtest.h>

#include <deque>

#include "daemon/rx/client.hpp"
#include "daemon/rx/dictionary.hpp"

namespace pcscf::rx {

using namespace std::chrono_literals;
using diameter::Header;
using diameter::read_message;
using diameter::Writer;
using policy::Outcome;
namespace command = diameter::command;

inline Settings two_peers() {
  return {.peers = {{}, {}}, .realm = "example", .origin_host = "pcscf.example", .origin_realm = "ims.example"};
}

inline policy::Request call_request(policy::Action action = policy::Action::open, std::string reference = "") {
  return {.id = policy::SessionId{0x1'0000'0002},
          .action = action,
          .ue_address = *IpAddress::parse("192.0.2.10"),
          .reference = std::move(reference)};
}

inline Writer start_rar(uint32_t code = command::re_auth, std::string_view session = "other.example;1;2") {
  Writer out({Header::request | Header::proxiable, code, application.id, 7, 8});
  out.text(avp::session_id, session);
  return out;
}

class Bench : public testing::Test, private World {
 protected:
  struct Link {
    diameter::Identity identity;
    bool connecting = false;
    bool connected = false;
    unsigned attempts = 0;
    std::deque<std::string> written;
    std::string report;
  };

  Bench() { client.set_active(true, now); }

  void pass(Duration time) {
    for (const Time end = now + time; now < end;) client.on_time(now += 50ms);
  }
  void feed(size_t peer, std::string_view bytes) { client.on_bytes(peer, bytes, now); }
  void send(policy::Request request = call_request()) {
    client.send(std::move(request), [this](policy::Answer answer) { answers.push_back(std::move(answer)); }, now);
  }

  /// The oldest message that `peer` has not read, which must be of that command. It lives as long as the test.
  diameter::Message take(size_t peer, uint32_t code) {
    auto& written = links[peer].written;
    const diameter::Message message = read_message(kept_.emplace_back(std::move(written.at(0))));
    written.pop_front();
    EXPECT_EQ(message.header.command, code);
    return message;
  }
  void answer(size_t peer, const diameter::Message& request, uint32_t code = 2001) {
    feed(peer, diameter::answer_with(request, links[peer].identity, code).finish());
  }

  void greet(size_t peer, uint32_t code = 2001, diameter::Application offered = application) {
    ASSERT_TRUE(std::exchange(links[peer].connecting, false));
    links[peer].connected = true;
    client.on_connected(peer, *IpAddress::parse("198.51.100.1"), now);
    Writer cea = diameter::answer_with(take(peer, command::capabilities_exchange), links[peer].identity, code);
    diameter::add_capabilities(cea, {}, "test", offered);
    feed(peer, cea.finish());
  }
  void greet_both() {
    greet(0);
    greet(1);
  }
  void drop(size_t peer) { client.on_closed(peer, "gone", now); }
  uint64_t count(Counter counter) const { return counters.get(counter); }

  Settings settings = two_peers();
  Link links[2] = {{{"a.example", "epc.example"}}, {{"b.example", "epc.example"}}};
  std::vector<policy::Answer> answers;
  std::vector<std::pair<policy::Notice, std::function<void(bool)>>> notices;
  Counters counters;
  Random random{1};
  Time now{};
  Client client{settings, *this, counters, random};

 private:
  void connect(size_t peer) override {
    links[peer].connecting = true;
    links[peer].written.clear();
    ++links[peer].attempts;
  }
  void write(size_t peer, std::string_view message) override {
    EXPECT_TRUE(links[peer].connected);
    links[peer].written.emplace_back(message);
  }
  void close(size_t peer) override { links[peer].connecting = links[peer].connected = false; }
  void report(size_t peer, bool up, const std::string& detail) override {
    links[peer].report = (up ? "up: " : "down: ") + detail;
  }
  void notify(policy::Notice notice, std::function<void(bool)> reply) override {
    notices.emplace_back(std::move(notice), std::move(reply));
  }

  std::deque<std::string> kept_;
};

}  // namespace pcscf::rx
