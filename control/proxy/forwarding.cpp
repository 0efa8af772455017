// RFC 3261 16.6 and 16.7: passing requests and responses on.
#include "control/compression/negotiation.hpp"
#include "control/proxy/proxy.hpp"
#include "control/proxy/via.hpp"

namespace pcscf::control {
namespace {

using sip::HeaderId;

// The next hop may be a stream, which cannot do without it.
void ensure_content_length(sip::Splice& splice, const sip::Message& message) {
  if (!message.has(HeaderId::content_length)) {
    splice.append_headers() << "Content-Length: " << message.body().size() << "\r\n";
  }
}

}  // namespace

Proxy::Proxy(Context& context, UeTable& ues, Locator& locator, TransactionUser& user)
    : context_(context),
      ues_(ues),
      locator_(locator),
      transmitter_(context, ues),
      servers_(context, transmitter_),
      clients_(context, transmitter_, user) {}

void Proxy::add_hop(const Request& request, sip::Splice& splice, const Target& target, const Branch& branch) {
  const sip::Message& message = request.message;
  sip::Writer& via = splice.insert_above(HeaderId::via) << "Via: ";
  write_via(via, target.peer.flow.transport, target.sent_by, branch);
  mark_via(via, context_, target.peer.coding);
  via << "\r\n";
  stamp_source(splice, message, request.flow, request.reply_to.flow);
  if (message.max_forwards) {
    splice.replace(message.value(HeaderId::max_forwards)) << *message.max_forwards - 1;
  } else {
    splice.append_headers() << "Max-Forwards: 70\r\n";
  }
  ensure_content_length(splice, message);
}

std::optional<Counter> Proxy::scarce_resource() const {
  if (is_down_to_reserve(std::max(servers_.size(), clients_.size()), context_.settings.limits.transactions))
    return Counter::limit_transactions;
  if (is_down_to_reserve(context_.text_budget.used_bytes, context_.text_budget.limit_bytes)) return Counter::limit_text;
  return std::nullopt;
}

bool Proxy::forward(const Request& request, sip::Splice& splice, const Target& target, Relay relay) {
  const sip::Message& message = request.message;
  if (message.method() == sip::Method::ack) return forward_ack(request, splice, target);
  if (const auto scarce = relay.priority ? std::nullopt : scarce_resource()) {
    refuse(request, {*scarce, status::unavailable});
    return false;
  }

  ClientTransaction* const client = clients_.create(message.cseq, target.peer);
  const auto give_up = [&](const Refusal& refusal) {
    if (client != nullptr) clients_.destroy(*client);
    refuse(request, refusal);
    return false;
  };
  if (client == nullptr) return give_up({Counter::limit_transactions, status::unavailable});

  add_hop(request, splice, target, clients_.branch_of(*client));
  sip::Writer text;
  render_request(text, splice, client->peer);
  if (text.overflowed()) return give_up({Counter::sip_too_large, status::too_large});
  if (!client->message.assign(context_.text_budget, text.text()))
    return give_up({Counter::limit_text, status::unavailable});
  ServerTransaction* const server = servers_.create(request.key, message.method(), request.reply_to);
  if (server == nullptr) return give_up({Counter::limit_transactions, status::unavailable});

  if (message.method() == sip::Method::register_ || (server->is_invite() && message.to.tag.empty()))
    server->timed_from = context_.now;
  if (server->is_invite()) {
    text.clear();
    sip::begin_response(text, message, status::trying, 0);
    sip::finish_without_body(text);
    servers_.respond(*server, status::trying.code, text.text());
  }
  client->relay = std::move(relay);
  server->client = clients_.handle_of(*client);
  client->server = servers_.handle_of(*server);
  launch(*client, target);
  context_.count(Counter::sip_requests_forwarded);
  return true;
}

// The ACK of a 2xx has no transaction. Its branch is derived, so that a repeat gets the same one.
bool Proxy::forward_ack(const Request& request, sip::Splice& splice, Target target) {
  add_hop(request, splice, target, {context_.shard_index, UINT32_MAX, context_.hash(request.key)});
  sip::Writer text;
  render_request(text, splice, target.peer);
  context_.count(text.overflowed() ? Counter::sip_too_large : Counter::sip_requests_forwarded);
  if (text.overflowed()) return false;
  if (target.is_located()) {
    transmitter_.send(target.peer, text.text());
  } else if (ClientTransaction* const client = clients_.create(request.message.cseq, target.peer)) {
    if (context_.store(client->message, text.text())) {
      launch(*client, target);
    } else {
      clients_.destroy(*client);
    }
  } else {
    context_.count(Counter::limit_transactions);
  }
  return true;
}

bool Proxy::send_own(sip::Writer& request, const sip::CSeq& cseq, const Target& target, Relay relay) {
  ClientTransaction* const client = clients_.create(cseq, target.peer);
  if (client == nullptr) {
    context_.count(Counter::limit_transactions);
    return false;
  }
  sip::finish_without_body(request << "Max-Forwards: 70\r\n");
  const sip::MessageIndex index(request.text());
  sip::Splice splice(index);
  sip::Writer& via = splice.insert_after(request.text().substr(0, request.text().find('\n') + 1)) << "Via: ";
  write_via(via, target.peer.flow.transport, target.sent_by, clients_.branch_of(*client));
  mark_via(via, context_, target.peer.coding);
  via << "\r\n";
  sip::Writer text;
  render_request(text, splice, client->peer);

  const bool too_large = request.overflowed() || text.overflowed();
  if (too_large) context_.count(Counter::sip_too_large);
  if (too_large || !context_.store(client->message, text.text())) {
    clients_.destroy(*client);
    return false;
  }
  client->relay = std::move(relay);
  launch(*client, target);
  return true;
}

void Proxy::pass_response(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  auto vias = response.values(HeaderId::via);
  if (!(++vias != sip::Items::End{})) {
    context_.count(Counter::sip_malformed);
    if (response.status() >= 200) fail(client, {Counter::sip_malformed, status::bad_gateway});
    return;
  }
  splice.remove_first_value(HeaderId::via);
  pass_spliced_response(client, response, splice);
}

void Proxy::pass_spliced_response(ClientTransaction& client, const sip::Message& response, sip::Splice& splice) {
  if (client.relay.withheld) return;
  ServerTransaction* const server = server_of(client);
  if (server == nullptr) return context_.count(Counter::sip_stray_response);

  // RFC 3261 16.7 step 6: a 503 would say that we ourselves are out of service.
  if (response.status() == status::unavailable.code) {
    splice.replace(response.status_and_reason()) << status::internal_error.code << ' ' << status::internal_error.reason;
  }
  ensure_content_length(splice, response);
  sip::Writer text;
  splice.render(text);
  if (text.overflowed()) {
    context_.count(Counter::sip_too_large);
    if (response.status() >= 200) fail(client, {Counter::sip_too_large, status::internal_error});
    return;
  }
  context_.count(Counter::sip_responses_forwarded);
  servers_.respond(*server, response.status(), text.text(), client.peer.timers->transaction_timeout());
}

}  // namespace pcscf::control
