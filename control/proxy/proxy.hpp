// RFC 3261 16: a stateful proxy with one target at a time. The procedures decide what changes and where it goes.
#pragma once

#include "control/locating/locator.hpp"
#include "control/proxy/request.hpp"
#include "control/sip/splice.hpp"
#include "control/transaction/client_transactions.hpp"
#include "control/transaction/server_transactions.hpp"

namespace pcscf::control {

/// Where a request is forwarded to.
struct Target {
  Peer peer;
  /// What our Via names.
  Endpoint sent_by;
  Itinerary itinerary;
  /// The name that must be looked up first. Valid until the control plane is next called.
  Location* awaited = nullptr;

  bool is_located() const { return peer.flow.remote.port != Port::none; }
};

class Proxy {
 public:
  Proxy(Context& context, UeTable& ues, Locator& locator, TransactionUser& user);

  /// `uri` is the one that the itinerary goes by, if any.
  Target target_in_core(Itinerary itinerary, const sip::Uri* uri, std::string_view call_id);
  /// By the first of a list of Route values.
  Target target_by_routes(std::string_view routes, const CorePeer& fallback, std::string_view call_id);
  /// The same, or with no routes by the peer's Contact.
  Target target_in_dialog(std::string_view routes, const std::optional<sip::Uri>& contact, const CorePeer& fallback,
                          std::string_view call_id);
  /// `ue` has authenticated. Only the transport and `comp` are taken from `contact`.
  Target target_at(const Ue& ue, const sip::Uri& contact) const;

  /// Handles a request that belongs to a transaction we have: a retransmission, the ACK of a failure, or a CANCEL.
  bool handle_known(const Request& request);

  /// Answers a request ourselves. An ACK gets no answer.
  void answer(const Request& request, sip::Status status, std::string_view headers = {}, std::string_view body = {});
  /// The same, counted and with a Warning that says why.
  void refuse(const Request& request, const Refusal& refusal);
  /// Refuses with a 503 that leaves no state. Its To tag is a `shed_tag`, all of which differ only in their last
  /// digits.
  void shed(const Request& request, Counter reason);
  uint64_t shed_tag(uint64_t request_key) const;
  static constexpr unsigned shed_tag_free_digits = 8;
  /// Whether the ACK of such a 503 may still come.
  bool has_shed_lately() const { return context_.now < shed_acks_until_; }

  /// Adds our Via and sends the request on. Returns false if it had to be refused instead.
  bool forward(const Request& request, sip::Splice& splice, const Target& target, Relay relay);
  /// Sends a request of our own. `request` has all but Via, Max-Forwards and the end. False when there is no room.
  bool send_own(sip::Writer& request, const sip::CSeq& cseq, const Target& target, Relay relay);
  /// Sends the request of `failed` to the next peer of its itinerary, in a transaction that takes over its duties.
  bool try_elsewhere(ClientTransaction& failed);
  void on_resolved(const DnsQuestion& question, const DnsAnswer& answer);

  /// Sends a response on, without our Via. A final one that cannot be sent is replaced by a 500.
  void pass_response(ClientTransaction& client, const sip::Message& response, sip::Splice& splice);
  /// The same when `splice` already leaves out our Via.
  void pass_spliced_response(ClientTransaction& client, const sip::Message& response, sip::Splice& splice);
  /// Answers the request that `client` forwarded ourselves. The caller has counted the reason.
  void fail(ClientTransaction& client, const Refusal& refusal);
  /// Leaves the request that `client` forwarded unanswered.
  void abandon(ClientTransaction& client);

  /// Finds another way for a message whose connection failed, or reports its request as unreachable.
  void on_undelivered(const Flow& flow, std::string_view text);
  /// Sends by UDP the unanswered requests of a connection that has ended. One that did arrive is then only a repeat.
  void on_stream_closed(const Flow& connection);
  /// Null once it has ended.
  ServerTransaction* server_of(const ClientTransaction& client) const { return servers_.find(client.server); }
  ServerTransactions& servers() { return servers_; }
  ClientTransactions& clients() { return clients_; }

 private:
  /// The limit that only requests with priority may still draw on.
  std::optional<Counter> scarce_resource() const;
  void handle_cancel(const Request& request);
  void write_refusal_headers(sip::Writer& out, const Refusal& refusal);
  void add_hop(const Request& request, sip::Splice& splice, const Target& target, const Branch& branch);
  bool forward_ack(const Request& request, sip::Splice& splice, Target target);
  Target next_target(const Itinerary& itinerary, const sip::Message& request);
  void launch(ClientTransaction& client, const Target& target);
  bool readdress(ClientTransaction& client, const sip::Message& request, const Target& target);
  void render_request(sip::Writer& out, sip::Splice& splice, Peer& peer);
  bool avoids_tcp(const Peer& peer) const;
  void resend_request(const Flow& flow, const sip::Message& request);
  void resend_response(const Flow& flow, const sip::Message& response);

  /// A core peer that lately took no connection.
  struct TcpRefusal {
    Endpoint peer;
    Time until;
  };
  size_t refusal_slot(const Endpoint& peer) const { return context_.hash(peer) % tcp_refusals_.size(); }

  Context& context_;
  UeTable& ues_;
  Locator& locator_;
  Transmitter transmitter_;
  ServerTransactions servers_;
  ClientTransactions clients_;
  std::array<TcpRefusal, 64> tcp_refusals_{};
  const uint64_t shed_mark_ = context_.hash('s');
  Time shed_acks_until_{};
};

}  // namespace pcscf::control
