// What a real server cannot be made to do. tests/procedures has the rest, against dnsmasq.
#include "daemon/dns/resolver.hpp"

#include <arpa/inet.h>
#include <arpa/nameser.h>
#include <gtest/gtest.h>

#include <atomic>
#include <future>

#include "common/os/descriptor.hpp"

namespace pcscf::daemon {
namespace {

class ScriptedNameServer {
 public:
  ScriptedNameServer() {
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    const timeval patience{60, 0};
    setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    EXPECT_EQ(bind(socket_.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
    getsockname(socket_.get(), reinterpret_cast<sockaddr*>(&address), &size);
    endpoint = {*IpAddress::parse("127.0.0.1"), Port{ntohs(address.sin_port)}};
  }

  std::string take_query() {
    std::string query(512, '\0');
    socklen_t size = sizeof client_;
    const ssize_t got =
        recvfrom(socket_.get(), query.data(), query.size(), 0, reinterpret_cast<sockaddr*>(&client_), &size);
    if (got < 0) throw_system_error("no query came");
    return query.substr(0, got);
  }

  /// With no records.
  void answer(std::string query, ns_rcode code) {
    query[2] |= '\x80';
    query[3] = static_cast<char>(code);
    sendto(socket_.get(), query.data(), query.size(), 0, reinterpret_cast<sockaddr*>(&client_), sizeof client_);
  }

  Endpoint endpoint;

 private:
  Descriptor socket_{socket(AF_INET, SOCK_DGRAM, 0), "socket"};
  sockaddr_in client_{};
};

constexpr std::chrono::minutes never_times_out{10};

control::DnsAnswer look_up_addresses(const std::function<void(ScriptedNameServer&)>& script) {
  ScriptedNameServer server;
  std::promise<control::DnsAnswer> answer;
  Resolver resolver({{server.endpoint}, never_times_out});
  resolver.resolve({"icscf.example", Port{5060}}, [&](const auto&, const auto& given) { answer.set_value(given); });
  script(server);
  return answer.get_future().get();
}

TEST(Resolver, ANameWithoutRecordsIsNoFailure) {
  const auto answer = look_up_addresses([](ScriptedNameServer& server) {
    for (int i = 0; i < 2; ++i) server.answer(server.take_query(), ns_r_noerror);
  });
  EXPECT_TRUE(answer.targets.empty());
  EXPECT_FALSE(answer.failed);
}

TEST(Resolver, AFailedQueryIsAFailureThoughTheLastFindsNothing) {
  const auto answer = look_up_addresses([](ScriptedNameServer& server) {
    const std::string first = server.take_query();
    const std::string second = server.take_query();
    server.answer(first, ns_r_servfail);
    server.answer(server.take_query(), ns_r_servfail);
    server.answer(second, ns_r_noerror);
  });
  EXPECT_TRUE(answer.failed);
}

TEST(Resolver, LookUpsBeyondTheLimitFailAtOnceAndTheRestAtShutdown) {
  ScriptedNameServer server;
  std::atomic<size_t> failed = 0;
  const auto count = [&failed](const auto&, const control::DnsAnswer& answer) { failed += answer.failed ? 1 : 0; };
  const control::DnsQuestion kinds[] = {
      {"a.example"}, {"b.example", Port::none, Transport::tcp}, {"c.example", Port{1}}};
  {
    std::promise<bool> one_too_many;
    Resolver resolver({{server.endpoint}, never_times_out});
    for (size_t i = 0; i < Resolver::max_lookups; ++i) resolver.resolve(kinds[i % 3], count);
    resolver.resolve(kinds[0], [&](const auto&, const auto& answer) { one_too_many.set_value(answer.failed); });
    EXPECT_TRUE(one_too_many.get_future().get());
    EXPECT_EQ(failed, 0U);
    resolver.resolve(kinds[0], count);
  }
  EXPECT_EQ(failed, Resolver::max_lookups + 1);
}

}  // namespace
}  // namespace pcscf::daemon
