#include "control/pcscf.hpp"

#include "control/dispatch/dispatch.hpp"
#include "control/session/originating.hpp"
#include "control/session/silence.hpp"
#include "control/session/terminating.hpp"

namespace pcscf::control {

struct Pcscf::Parts final : TransactionUser {
  Parts(const ShardSetup& setup, Time now) : context(setup, now) {}

  void on_response(ClientTransaction& client, const sip::Message& response) override {
    switch (client.relay.procedure) {
      case Procedure::registration: return registration.handle_response(client, response);
      case Procedure::originating: return handle_originating_response(parts, client, response);
      case Procedure::terminating: return handle_terminating_response(parts, client, response);
    }
  }

  void on_silence(ClientTransaction& client, Silence silence) override {
    if (client.relay.procedure == Procedure::registration) return registration.handle_silence(client);
    handle_silence(parts, client, silence);
  }

  void update_gauges() {
    Counters& counters = context.counters;
    counters.set(Counter::ues, ues.size());
    counters.set(Counter::registrations, ues.binding_count());
    counters.set(Counter::sa_sets, ues.sets().size());
    counters.set(Counter::sessions, sessions.size());
    counters.set(Counter::dialogs, sessions.dialog_count());
    counters.set(Counter::server_transactions, proxy.servers().size());
    counters.set(Counter::client_transactions, proxy.clients().size());
    counters.set(Counter::stored_text_bytes, context.text_budget.used_bytes);
  }

  Context context;
  SessionTable sessions{context};
  UeTable ues{context, sessions};
  Proxy proxy{context, ues, *this};
  ProcedureParts parts{context, ues, sessions, proxy};
  Registration registration{parts};
};

Pcscf::Pcscf(const ShardSetup& setup, Time now) : parts_(std::make_unique<Parts>(setup, now)) {}

Pcscf::~Pcscf() = default;

void Pcscf::on_message(const Flow& flow, std::string_view text, Time now) {
  Context& context = parts_->context;
  context.now = now;
  if (handle_keepalive(parts_->parts, flow, text)) return;

  const sip::Message message(text);
  if (!message.fault()) {
    context.count(message.is_request() ? Counter::sip_requests_received : Counter::sip_responses_received);
  }
  if (flow.side == Side::core) return dispatch_from_core(parts_->parts, flow, message);
  dispatch_from_access(parts_->parts, parts_->registration, flow, message);
}

void Pcscf::on_time(Time now) {
  parts_->context.now = now;
  parts_->proxy.clients().on_time();
  parts_->proxy.servers().on_time();
  parts_->sessions.on_time();
  parts_->ues.on_time();
  parts_->registration.on_time();
  parts_->update_gauges();
}

void Pcscf::on_takeover(const Takeover& takeover, Time now) {
  parts_->context.now = now;
  parts_->ues.on_takeover(takeover);
}

void Pcscf::on_undelivered(const Flow& flow, std::string_view message, Time now) {
  parts_->context.now = now;
  // The connection may have closed before the registration that it brought was accepted.
  parts_->ues.on_stream_closed(flow);
  parts_->proxy.on_undelivered(flow, message);
}

void Pcscf::on_stream_closed(const Flow& flow, Time now) {
  parts_->context.now = now;
  parts_->ues.on_stream_closed(flow);
}

void Pcscf::on_sa_wear(SaSetId id, SaWear wear, Time now) {
  parts_->context.now = now;
  if (SaSet* const set = parts_->ues.sets().find(id)) parts_->ues.on_sa_wear(*set, wear);
}
CounterView Pcscf::counters() const { return parts_->context.counters.view(); }

}  // namespace pcscf::control
