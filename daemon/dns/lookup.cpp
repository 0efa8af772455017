#include "daemon/dns/lookup.hpp"

#include <arpa/nameser.h>
#include <netinet/in.h>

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

std::string_view text_of(const unsigned char* text) { return reinterpret_cast<const char*>(text); }

// Each query under way holds a reference. The answer is complete when the last one lets go.
class Lookup : public std::enable_shared_from_this<Lookup> {
 public:
  Lookup(ares_channel channel, control::DnsQuestion question, DnsCallback done)
      : channel_(channel), question_(std::move(question)), done_(std::move(done)) {}

  ~Lookup() {
    answer_.failed = had_error_ && answer_.targets.empty();
    if (had_error_) limit_ttl(short_ttl);
    std::ranges::stable_sort(answer_.targets, {}, &control::DnsTarget::rank);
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
    control::DnsTarget target;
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

  // c-ares 1.18 gives the TTL of addresses only.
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
    ares_query(channel_, name.c_str(), ns_c_in, type, callback,
               new Pending{shared_from_this(), std::move(on_reply), {}});
  }

  void on_naptr(Reply reply) {
    ares_naptr_reply* first = nullptr;
    if (!reply.empty()) ares_parse_naptr_reply(reply.data(), static_cast<int>(reply.size()), &first);
    const Records<ares_naptr_reply> records(first, ares_free_data);
    std::vector<std::tuple<uint16_t, uint16_t, Transport, std::string>> services;
    for (const ares_naptr_reply* record = first; record != nullptr; record = record->next) {
      const bool udp = sip::same_word(text_of(record->service), "SIP+D2U");
      if (!sip::same_word(text_of(record->flags), "s") || !(udp || sip::same_word(text_of(record->service), "SIP+D2T")))
        continue;
      services.emplace_back(record->order, record->preference, udp ? Transport::udp : Transport::tcp,
                            record->replacement);
    }
    if (services.empty()) return find_usual_services();
    std::ranges::sort(services);
    services.resize(std::min(services.size(), max_services));
    services_awaited_ = services.size();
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
      size_t count = 0;
      for (const ares_srv_reply* record = first; record != nullptr && count++ < max_hosts_per_service;
           record = record->next) {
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
    find_addresses(question_.host.c_str(), {{{}, port}, question_.transport.value_or(Transport::udp)});
  }

  void find_addresses(const char* host, const control::DnsTarget& target) {
    const auto callback = [](void* argument, int status, int /*timeouts*/, ares_addrinfo* found) {
      const std::unique_ptr<Pending> pending(static_cast<Pending*>(argument));
      const std::unique_ptr<ares_addrinfo, decltype(&ares_freeaddrinfo)> owned(found, ares_freeaddrinfo);
      pending->lookup->note_status(status);
      for (const auto* node = found != nullptr ? found->nodes : nullptr; node != nullptr; node = node->ai_next) {
        pending->lookup->add_target(pending->target, *node);
      }
    };
    const ares_addrinfo_hints hints{ARES_AI_NOSORT, AF_UNSPEC, 0, 0};
    ares_getaddrinfo(channel_, host, nullptr, &hints, callback, new Pending{shared_from_this(), {}, target});
  }

  void add_target(control::DnsTarget target, const ares_addrinfo_node& node) {
    const auto* const bytes = reinterpret_cast<const uint8_t*>(node.ai_addr);
    target.endpoint.address = node.ai_family == AF_INET ? IpAddress::from_v4(bytes + offsetof(sockaddr_in, sin_addr))
                                                        : IpAddress::from_v6(bytes + offsetof(sockaddr_in6, sin6_addr));
    answer_.targets.push_back(target);
    limit_ttl(node.ai_ttl > 0 ? std::chrono::seconds{node.ai_ttl} : short_ttl);
  }

  ares_channel channel_;
  control::DnsQuestion question_;
  DnsCallback done_;
  control::DnsAnswer answer_{{}, Duration::max()};
  size_t services_awaited_ = 0;
  bool has_srv_ = false;
  bool had_error_ = false;
};

}  // namespace

void start_lookup(ares_channel channel, control::DnsQuestion question, DnsCallback done) {
  std::make_shared<Lookup>(channel, std::move(question), std::move(done))->start();
}

}  // namespace pcscf::daemon
