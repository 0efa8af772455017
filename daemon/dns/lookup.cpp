#include "daemon/dns/lookup.hpp"

#include <arpa/nameser.h>
#include <netdb.h>

#include <algorithm>
#include <tuple>

#include "control/sip/syntax.hpp"
#include "control/sip/uri.hpp"

namespace pcscf::daemon {
namespace {

using Reply = std::span<const unsigned char>;

constexpr size_t max_services = 4;
constexpr size_t max_hosts_per_service = 32;
// For what /etc/hosts gives, and for an answer that lacks what a failed query might have added.
constexpr std::chrono::seconds short_ttl{30};

template <class Record>
using Records = std::unique_ptr<Record, decltype(&ares_free_data)>;
using HostEntry = std::unique_ptr<hostent, decltype(&ares_free_hostent)>;

std::string_view text_of(const unsigned char* text) { return reinterpret_cast<const char*>(text); }

// Each query under way holds a reference. The answer is complete when the last one lets go.
class Lookup : public std::enable_shared_from_this<Lookup> {
 public:
  Lookup(ares_channel channel, control::DnsQuestion question, DnsCallback done)
      : channel_(channel), question_(std::move(question)), done_(std::move(done)) {}

  ~Lookup() {
    answer_.failed = had_error_ && answer_.targets.empty();
    if (had_error_) limit_ttl(short_ttl);
    // Servers rotate their records. In a fixed order, a Call-ID leads to the same target after the next look-up.
    std::ranges::sort(answer_.targets, {}, [](const control::DnsTarget& target) {
      return std::tuple(target.rank, target.endpoint.address.mapped_bytes(), target.endpoint.port);
    });
    if (answer_.targets.size() > control::DnsAnswer::max_targets)
      answer_.targets.resize(control::DnsAnswer::max_targets);
    done_(question_, answer_);
  }

  void start() {
    if (question_.port != Port::none) return find_own_addresses();
    if (question_.transport) return find_usual_services();
    query(question_.host, ns_t_naptr, [this](Reply reply) { on_naptr(reply); });
  }

 private:
  struct Pending {
    std::shared_ptr<Lookup> lookup;
    std::function<void(Reply)> on_reply;
  };

  // False if the look-up is to go no further.
  bool note_status(int status) {
    if (status == ARES_SUCCESS || status == ARES_ENODATA || status == ARES_ENOTFOUND || status == ARES_EBADNAME)
      return true;
    had_error_ = true;
    // A server may refuse one type of record and serve the next. One that is silent would only be waited for again.
    return status != ARES_ETIMEOUT && status != ARES_EDESTRUCTION;
  }

  void limit_ttl(Duration ttl) { answer_.ttl = std::min(answer_.ttl, ttl); }

  // c-ares 1.18 gives no TTL for NAPTR and SRV records.
  void note_ttl(Reply reply) {
    ns_msg message{};
    if (reply.empty() || ns_initparse(reply.data(), static_cast<int>(reply.size()), &message) != 0) return;
    ns_rr record{};
    for (int i = 0; ns_parserr(&message, ns_s_an, i, &record) == 0; ++i) limit_ttl(std::chrono::seconds{record.ttl});
  }

  // The reply is empty if there are no records.
  void query(const std::string& name, int type, std::function<void(Reply)> on_reply) {
    const auto callback = [](void* argument, int status, int /*timeouts*/, unsigned char* bytes, int size) {
      const std::unique_ptr<Pending> pending(static_cast<Pending*>(argument));
      if (!pending->lookup->note_status(status)) return;
      const Reply reply = status == ARES_SUCCESS ? Reply(bytes, size) : Reply();
      pending->lookup->note_ttl(reply);
      pending->on_reply(reply);
    };
    ares_query(channel_, name.c_str(), ns_c_in, type, callback, new Pending{shared_from_this(), std::move(on_reply)});
  }

  void on_naptr(Reply reply) {
    ares_naptr_reply* first = nullptr;
    if (!reply.empty()) ares_parse_naptr_reply(reply.data(), static_cast<int>(reply.size()), &first);
    const Records<ares_naptr_reply> records(first, ares_free_data);
    std::vector<std::tuple<uint16_t, uint16_t, Transport, std::string>> services;
    for (const ares_naptr_reply* record = first; record != nullptr; record = record->next) {
      const bool udp = sip::same_word(text_of(record->service), "SIP+D2U");
      const bool tcp = sip::same_word(text_of(record->service), "SIP+D2T");
      if (!sip::same_word(text_of(record->flags), "s") || !(udp || tcp) || *record->replacement == '\0') continue;
      services.emplace_back(record->order, record->preference, udp ? Transport::udp : Transport::tcp,
                            record->replacement);
    }
    if (services.empty()) return find_usual_services();
    std::ranges::sort(services);
    services.resize(std::min(services.size(), max_services));
    services_awaited_ = services.size();
    transport_ = std::get<Transport>(services.front());
    for (uint32_t i = 0; i < services.size(); ++i)
      find_service(std::get<std::string>(services[i]), std::get<Transport>(services[i]), i);
  }

  void find_usual_services() {
    services_awaited_ = question_.transport ? 1 : 2;
    if (question_.transport != Transport::tcp) find_service("_sip._udp." + question_.host, Transport::udp, 0);
    if (question_.transport != Transport::udp) find_service("_sip._tcp." + question_.host, Transport::tcp, 1);
  }

  void find_service(const std::string& name, Transport transport, uint32_t position) {
    query(name, ns_t_srv, [this, transport, position](Reply reply) {
      ares_srv_reply* first = nullptr;
      if (!reply.empty()) ares_parse_srv_reply(reply.data(), static_cast<int>(reply.size()), &first);
      const Records<ares_srv_reply> records(first, ares_free_data);
      has_srv_ |= first != nullptr;
      std::vector<const ares_srv_reply*> hosts;
      for (const ares_srv_reply* record = first; record != nullptr; record = record->next) hosts.push_back(record);
      std::ranges::stable_sort(hosts, {}, &ares_srv_reply::priority);
      hosts.resize(std::min(hosts.size(), max_hosts_per_service));
      for (const ares_srv_reply* const record : hosts) {
        // RFC 2782: a target of "." says that there is no such service.
        if (*record->host == '\0' || record->port == 0) continue;
        find_addresses(record->host,
                       {{{}, Port{record->port}}, transport, position << 16 | record->priority, record->weight});
      }
      if (--services_awaited_ == 0 && !has_srv_) find_own_addresses();
    });
  }

  void find_own_addresses() {
    const Port port = question_.port == Port::none ? sip::default_port : question_.port;
    find_addresses(question_.host.c_str(), {{{}, port}, transport_});
  }

  // ares_getaddrinfo reports only the last of its two queries, and so can take a failure for a lack of records.
  void find_addresses(const char* host, const control::DnsTarget& target) {
    const bool has_v4 = find_in_hosts_file(host, AF_INET, target);
    if (find_in_hosts_file(host, AF_INET6, target) || has_v4) return limit_ttl(short_ttl);
    for (const int type : {ns_t_a, ns_t_aaaa}) {
      query(host, type, [this, type, target](Reply reply) {
        const auto parse = [&](auto parser, hostent** found) {
          parser(reply.data(), static_cast<int>(reply.size()), found, nullptr, nullptr);
        };
        hostent* found = nullptr;
        if (!reply.empty()) type == ns_t_a ? parse(ares_parse_a_reply, &found) : parse(ares_parse_aaaa_reply, &found);
        add_targets(target, HostEntry(found, ares_free_hostent));
      });
    }
  }

  bool find_in_hosts_file(const char* host, int family, const control::DnsTarget& target) {
    hostent* found = nullptr;
    if (ares_gethostbyname_file(channel_, host, family, &found) != ARES_SUCCESS) return false;
    add_targets(target, HostEntry(found, ares_free_hostent));
    return true;
  }

  void add_targets(control::DnsTarget target, const HostEntry& entry) {
    for (size_t i = 0; entry && entry->h_addr_list[i] != nullptr; ++i) {
      const auto* const bytes = reinterpret_cast<const uint8_t*>(entry->h_addr_list[i]);
      target.endpoint.address = entry->h_addrtype == AF_INET ? IpAddress::from_v4(bytes) : IpAddress::from_v6(bytes);
      answer_.targets.push_back(target);
    }
  }

  ares_channel channel_;
  control::DnsQuestion question_;
  DnsCallback done_;
  control::DnsAnswer answer_{{}, Duration::max()};
  /// For the name's own addresses, should it have no SRV records.
  Transport transport_ = question_.transport.value_or(Transport::udp);
  size_t services_awaited_ = 0;
  bool has_srv_ = false;
  bool had_error_ = false;
};

}  // namespace

void start_lookup(ares_channel channel, control::DnsQuestion question, DnsCallback done) {
  std::make_shared<Lookup>(channel, std::move(question), std::move(done))->start();
}

}  // namespace pcscf::daemon
