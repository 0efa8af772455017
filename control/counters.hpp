// What the control plane counts. A response that refuses a request names its counter in a Warning header.
#pragma once

#include "common/counters/counters.hpp"

// clang-format off
#define PCSCF_CONTROL_COUNTERS(X) \
  X(ues, gauge, "UEs with a security context, authenticated or still being challenged.") \
  X(registrations, gauge, "Registered addresses of record.") \
  X(sa_sets, gauge, "Sets of four SAs, temporary ones included.") \
  X(sessions, gauge, "Calls and subscriptions, set up or being set up.") \
  X(dialogs, gauge, "Dialogs held for those sessions.") \
  X(server_transactions, gauge, "Requests received and still remembered.") \
  X(client_transactions, gauge, "Requests sent and still remembered.") \
  X(core_peers_down, gauge, "Core peers that are avoided because they did not answer. Each shard counts its own.") \
  X(stored_text_bytes, gauge, "Memory used for stored messages, routes and identities.") \
  \
  X(sip_requests_received, event, "Well-formed requests received.") \
  X(sip_responses_received, event, "Well-formed responses received.") \
  X(sip_requests_forwarded, event, "Requests passed on.") \
  X(sip_responses_forwarded, event, "Responses passed on.") \
  X(sip_retransmissions_received, event, "Requests and final responses that were repeats.") \
  X(sip_retransmissions_sent, event, "Messages sent again because a timer ran out.") \
  X(sip_keepalives, event, "Keep-alives of line ends alone. On a connection they are answered.") \
  X(stun_keepalives, event, "STUN binding requests answered.") \
  X(stun_malformed, refusal, "STUN messages that are not a well-formed binding request, dropped.") \
  X(sip_sent_by_tcp_for_size, event, "Requests sent by TCP because they exceed transport.udp_limit_bytes.") \
  X(sip_fell_back_to_udp, event, "Messages sent by UDP after their connection failed.") \
  X(sip_retried_uncompressed, event, "Compressed requests sent again in plain text because nothing answered them.") \
  X(sip_undeliverable, refusal, "Messages whose connection failed and that had no other way.") \
  X(sip_options_answered, event, "OPTIONS requests addressed to this node.") \
  X(sip_cancellations, event, "INVITEs cancelled by their sender.") \
  X(sip_malformed, refusal, "Messages that break SIP's grammar or a size limit. A request is answered if it has a Via.") \
  X(sip_too_large, refusal, "Messages that our changes would take over the size limit.") \
  X(sip_unsupported_scheme, refusal, "Request-URIs that are not sip, sips, tel or urn: 416.") \
  X(sip_unsupported_extension, refusal, "Requests with an unknown option in Proxy-Require: 420.") \
  X(sip_too_many_hops, refusal, "Requests with Max-Forwards 0: 483.") \
  X(sip_stray_response, refusal, "Responses to no open request of ours, or from someone it was not sent to.") \
  X(sip_stray_cancel, refusal, "CANCELs for no known INVITE: 481.") \
  X(sip_unacknowledged, refusal, "Failure responses to INVITE that got no ACK.") \
  X(sip_ringing_timeout, refusal, "INVITEs cancelled because they rang for too long (timer C).") \
  X(core_timeout, refusal, "Requests that the core did not answer.") \
  X(core_unreachable, refusal, "Requests for which no core peer could be found.") \
  X(core_failovers, event, "Requests other than REGISTER sent to a further core peer.") \
  X(core_health_checks, event, "OPTIONS requests sent to see whether a core peer is up.") \
  X(dns_lookups, event, "Names looked up.") \
  X(dns_no_resolver, refusal, "Look-ups that no resolver answered. An earlier answer stays in use.") \
  X(dns_no_address, refusal, "Look-ups that gave no address that we can reach.") \
  X(ue_timeout, refusal, "Requests that a UE did not answer.") \
  \
  X(register_challenges, event, "Challenges passed to a UE; under IMS AKA each makes a temporary SA set.") \
  X(register_authentications, event, "Authentications completed.") \
  X(register_accepted, event, "Registrations made or refreshed.") \
  X(register_deregistrations, event, "Registrations ended by the UE.") \
  X(register_expired, event, "Registrations that ran out.") \
  X(register_moved, event, "UEs removed because the device authenticated from another address.") \
  X(register_ended_by_network, event, "Registrations ended by a NOTIFY from the S-CSCF.") \
  X(register_ended_by_operator, event, "Registrations ended by the command deregister.") \
  X(register_shortened, event, "Registrations shortened by a NOTIFY from the S-CSCF.") \
  X(register_drained, refusal, "REGISTERs sent to another P-CSCF while draining: 305.") \
  X(register_unknown_domain, refusal, "REGISTERs for a domain that is neither a home nor a roaming domain: 403 or 420.") \
  X(reg_event_subscribes, event, "Our SUBSCRIBEs to registration state, refreshes included.") \
  X(reg_event_notifications, event, "NOTIFYs accepted in those subscriptions.") \
  X(reg_event_failures, refusal, "Our SUBSCRIBEs that failed or brought no NOTIFY. The registration goes on.") \
  X(reg_event_stray_notify, refusal, "NOTIFYs to us in no subscription of ours, or out of order: 481 or 500.") \
  X(reg_event_unusable, refusal, "NOTIFYs whose body is no reginfo document, or an outdated one.") \
  X(register_evicted, event, "Associations ended because another identity registered from their address and port.") \
  X(register_flow_closed, event, "Associations ended with their connection.") \
  X(register_no_scheme, refusal, "REGISTERs that fit no enabled security scheme: 403, 420 or 421.") \
  X(register_failovers, event, "REGISTERs sent to a further next hop.") \
  X(register_no_next_hop, refusal, "REGISTERs that no next hop would take: 504.") \
  X(register_rejected_by_core, refusal, "REGISTERs that the core answered with a failure other than a challenge.") \
  X(register_bad_authorization, refusal, "REGISTERs whose Authorization is missing, malformed or ambiguous: 400.") \
  X(register_foreign_identity, refusal, "Protected REGISTERs for a private identity or home network other than their SA's: 403.") \
  X(register_wrong_via, refusal, "Protected REGISTERs whose Via names another address than their source: 403.") \
  X(register_through_proxy, refusal, "REGISTERs with more than one Via: 502.") \
  X(register_bad_challenge, refusal, "401s from the core without a usable ck and ik; the UE gets 500.") \
  X(register_unauthenticated, refusal, "200s from the core to a REGISTER that proved nothing; the UE gets 403.") \
  X(register_overtaken, refusal, "Responses to a REGISTER whose SA set or connection had been replaced meanwhile.") \
  X(integrity_protected_forged, refusal, "Requests in which a UE supplied integrity-protected, which was removed.") \
  \
  X(sec_agree_missing, refusal, "REGISTERs that do not require sec-agree or lack Security-Client: 421 or 494.") \
  X(sec_agree_no_common_algorithm, refusal, "REGISTERs with no complete offer of an allowed algorithm pair: 494.") \
  X(sec_agree_verify_mismatch, refusal, "Requests whose Security-Verify is not the Security-Server we sent: 494.") \
  X(sec_agree_client_mismatch, refusal, "Answers to a challenge whose Security-Client had changed: 494.") \
  X(sec_agree_unchallenged, refusal, "REGISTERs over an agreed TLS session that answer no challenge of ours: 403.") \
  X(nat_without_tunnel, refusal, "REGISTERs from behind a NAT that cannot use UDP-enc-tun, dropped.") \
  X(sa_worn, event, "SA sets near the end of their sequence numbers; the next REGISTER is made to authenticate.") \
  X(sa_exhausted, refusal, "SA sets removed because their sequence numbers ran out.") \
  X(sa_port_in_use, refusal, "REGISTERs offering a protected port that is taken at their address: 403, or 400 behind a NAT.") \
  X(sa_too_many_sets, refusal, "REGISTERs for an identity that has its limit of SA sets: 403.") \
  X(sa_challenge_unanswered, refusal, "Temporary SA sets that ran out before an authentication completed.") \
  X(sa_temporary_misused, refusal, "Messages other than REGISTER on a temporary SA set, dropped.") \
  X(sa_set_gone, refusal, "Messages on or for an SA set that had been removed, dropped.") \
  X(association_gone, refusal, "Messages for a UE without IPsec whose association had ended, dropped.") \
  X(clear_from_ipsec_ue, refusal, "Clear messages other than REGISTER from the address of an IPsec UE, dropped.") \
  X(unregistered_source, refusal, "Messages other than REGISTER from a sender that is not registered, dropped.") \
  \
  X(calls_originated, event, "Initial INVITEs from UEs.") \
  X(calls_terminated, event, "Initial INVITEs to UEs.") \
  X(calls_answered, event, "Initial INVITEs, in either direction, that got a 2xx.") \
  X(calls_released, event, "Calls that we ended ourselves.") \
  X(released_dialog, refusal, "Requests in a dialog that we are releasing: 481.") \
  X(emergency_requests, event, "Initial emergency requests sent towards an E-CSCF.") \
  X(emergency_not_served, refusal, "Emergency requests with no E-CSCF, from a foreign cell, or for circuit media: 380.") \
  X(emergency_needs_registration, refusal, "Emergency requests sent to make an emergency registration first: 380.") \
  X(emergency_failed, refusal, "Emergency requests on a normal registration that failed in the core: 380.") \
  X(emergency_registration_misused, refusal, "Other requests from a UE with only an emergency registration: 403.") \
  X(media_not_allowed, refusal, "Requests whose SDP breaks the media policy: 488 or 486.") \
  X(media_unreadable, refusal, "Requests whose body the media policy cannot see into: 488.") \
  X(early_media_refused, refusal, "Messages in which a UE authorised early media, which was undone.") \
  X(sessions_expired, event, "Calls and subscriptions forgotten because their time ran out.") \
  X(sessions_discarded, event, "Calls and subscriptions forgotten with their UE's security context.") \
  X(foreign_identity, refusal, "Requests preferring or asserting only identities not their UE's; the default was used.") \
  X(foreign_route, refusal, "Requests whose Route is not the Service-Route or the dialog's route set: 400 or corrected.") \
  X(foreign_target, refusal, "Requests in a dialog not aimed at the peer's Contact: corrected, or 403 if it gave none.") \
  X(foreign_dialog, refusal, "Requests from a UE in a dialog that is not its own: 403.") \
  X(core_header_from_ue, refusal, "Messages from a UE with headers that only the network may set, which were removed.") \
  X(core_route_from_ue, refusal, "Requests from a UE routed by our Path or core-side Record-Route: 403.") \
  X(ue_response_corrected, refusal, "Responses from a UE whose Via or Record-Route had to be restored.") \
  X(ue_response_mismatch, refusal, "Responses from a UE with another Call-ID or tag than their request, dropped.") \
  X(key_leak_prevented, refusal, "Responses dropped because ck and ik could not be removed from them with certainty.") \
  X(untrusted_core_source, refusal, "Messages on the core side from an address that is not trusted: 403.") \
  X(flow_token_missing, refusal, "Requests from the core that are not routed by our Path or Record-Route: 404.") \
  X(flow_token_forged, refusal, "Requests from the core with a token we did not issue for that use: 403.") \
  X(flow_gone, refusal, "Requests from the core for a UE that is no longer registered: 430, or 404 for restoration.") \
  X(unknown_dialog, refusal, "Requests from the core in a dialog that the UE does not have: 481.") \
  \
  X(store_restored, event, "Records from the store that were taken up.") \
  X(store_unconfirmed, refusal, "200s to a REGISTER that left without the store's word, as it was failing or slow.") \
  X(store_unfit, refusal, "Stored UEs that the present configuration or token key would not admit.") \
  X(store_no_room, refusal, "Records that the present limits have no room for.") \
  X(store_malformed, refusal, "Records that are authentic but make no sense.") \
  X(store_orphans, refusal, "Stored sessions whose UE was not restored.") \
  X(store_record_too_large, refusal, "UEs and sessions not stored because their record exceeds 1 MiB.") \
  X(passive_dropped, refusal, "Messages that came while the store was being loaded, or to a standby.") \
  \
  X(policy_sessions, gauge, "Sessions at policy servers, those being opened or closed included.") \
  X(policy_requests, event, "Requests to open, update or close a policy session.") \
  X(policy_notices, event, "Reports from a policy server about a session that we have.") \
  X(policy_messages_held, event, "Messages that waited for a policy server, or behind one that did.") \
  X(policy_restorations, event, "Requests to have a UE that we have lost told to register anew.") \
  X(policy_foreign_address, event, "Exchanges in which a UE's SDP named an address not its own. The filters got its own.") \
  X(policy_server_refusals, refusal, "Requests that a policy server refused.") \
  X(policy_server_failures, refusal, "Requests that reached no policy server, or got no answer from it.") \
  X(policy_waits_expired, refusal, "Messages that waited for a policy server for all of policy.wait_ms.") \
  X(policy_refused, refusal, "The policy server refused a call's media: 500, 488, 486 or BYE.") \
  X(policy_unavailable, refusal, "The policy server was slow or down, and policy.on_failure is refuse: 500 or BYE.") \
  X(policy_bearers_lost, refusal, "The access network lost or could not make a bearer for a call's media.") \
  X(policy_signalling_lost, refusal, "The access network lost the bearer that carries a UE's SIP.") \
  X(policy_ue_unreachable, refusal, "Requests for a UE whose bearer for SIP is lost: 500.") \
  X(policy_sdp_unreadable, refusal, "Session descriptions that could not be read, and so got no bearer.") \
  X(policy_sessions_abandoned, refusal, "Policy sessions that could not be closed within policy.close_retry_s.") \
  X(policy_restoration_impossible, refusal, "Restorations not asked for, because N5 needs an address that we no longer have.") \
  X(policy_identity_unknown, refusal, "Emergency REGISTERs whose sender the policy server did not identify: 403.") \
  X(policy_identity_mismatch, refusal, "Emergency REGISTERs with another IMSI or IMEI than the policy server gave: 403.") \
  X(media_over_ue_limit, refusal, "A UE's calls together would exceed media.ue_max_kbps: 488, 486 or BYE.") \
  \
  X(limit_policy_sessions, refusal, "Calls and registrations for whose policy session there was no room.") \
  X(overload_level, gauge, "What a shard lately refused for delay: 0 nothing, 1 new registrations, 2 new requests too, 3 requests in dialogs too.") \
  X(overload_queue_delay_ms, gauge, "The longest that a message lately waited for its shard.") \
  X(overload_waiting, gauge, "Messages in a shard's queues.") \
  X(overload_registrations, refusal, "New registrations refused because the node is overloaded: 503.") \
  X(overload_requests, refusal, "New requests from or to registered UEs refused because the node is overloaded: 503.") \
  X(overload_dialogs, refusal, "Messages of dialogs and authentications under way refused because the node is overloaded: 503.") \
  X(overload_dropped, refusal, "Messages refused for overload or for a rate that got no 503. Each is also counted by its reason.") \
  X(overload_acks, event, "ACKs of the 503s that left no transaction.") \
  X(overload_emergencies, event, "Emergency requests that were let past a queue or a limit.") \
  X(limit_emergency_priority, refusal, "Claims to an emergency treated as ordinary, for overload.emergency_per_s or overload.source_emergency_per_s.") \
  X(limit_clear, refusal, "Messages from senders who have not authenticated refused by overload.clear_per_s: 503.") \
  X(limit_source_clear, refusal, "Messages from senders who have not authenticated dropped by overload.source_clear_per_s.") \
  X(limit_temporary_sets, refusal, "REGISTERs refused by overload.temporary_sets: 503.") \
  X(limit_source_temporary_sets, refusal, "REGISTERs refused by overload.source_temporary_sets: 503.") \
  X(sa_challenge_displaced, refusal, "Unanswered challenges whose temporary SAs gave way to a new one at a limit.") \
  X(limit_ue_rate, refusal, "Messages refused by overload.ue_messages_per_s: 503.") \
  X(limit_ue_transactions, refusal, "Requests refused by overload.ue_transactions: 503.") \
  X(ue_gone, refusal, "Requests given up because their UE was removed before it answered: 430.") \
  X(limit_ues, refusal, "Registrations refused because there is no room for the UE or its SAs: 503.") \
  X(limit_registrations, refusal, "Registrations refused by limits.registrations_per_ue, or for want of room.") \
  X(limit_sessions, refusal, "Sessions and dialogs refused by limits.dialogs or limits.sessions_per_ue: 503.") \
  X(limit_transactions, refusal, "Requests refused by limits.transactions: 503.") \
  X(limit_dns_names, refusal, "Names not looked up because a shard's cache was full.") \
  X(limit_unregistered_emergency, refusal, "Unregistered emergency requests refused by emergency.max_unregistered or limits.ues: 503.") \
  X(limit_text, refusal, "Times that limits.text_megabytes kept something from being stored.")
// clang-format on

namespace pcscf::control {

PCSCF_DECLARE_COUNTERS(PCSCF_CONTROL_COUNTERS);

}  // namespace pcscf::control
