<?xml version="1.0" encoding="UTF-8"?>
<scenario name="Originating call with preconditions">
  <send><![CDATA[
    INVITE sip:remote@[domain] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    Route: <sip:[remote_ip]:[remote_port];lr>, [service_route]
    From: <[identity]>;tag=[pid]
    To: <sip:remote@[domain]>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    P-Preferred-Identity: <[identity]>
    Security-Verify: [security_server]
    Require: sec-agree
    Proxy-Require: sec-agree
    Supported: 100rel, precondition
    Contact: <sip:linux@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=linux 7 1 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[local_ip_type] [local_ip]
    t=0 0
    m=audio 50010 RTP/AVP 96
    a=rtpmap:96 AMR-WB/16000
    a=curr:qos local none
    a=curr:qos remote none
    a=des:qos mandatory local sendrecv
    a=des:qos optional remote sendrecv
  ]]></send>
  <recv response="100"/>
  <recv response="183" rrs="true">
    <action><ereg search_in="hdr" header="RSeq:" regexp="[0-9]+" check_it="true" assign_to="rseq"/></action>
  </recv>

  <send><![CDATA[
    PRACK [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <[identity]>;tag=[pid]
    To: <sip:remote@[domain]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 2 PRACK
    Security-Verify: [security_server]
    Require: sec-agree
    Proxy-Require: sec-agree
    RAck: [$rseq] 1 INVITE
    Content-Length: 0
  ]]></send>
  <recv response="200"/>

  <send><![CDATA[
    UPDATE [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <[identity]>;tag=[pid]
    To: <sip:remote@[domain]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 3 UPDATE
    Security-Verify: [security_server]
    Require: sec-agree
    Proxy-Require: sec-agree
    Contact: <sip:linux@[local_ip]:[local_port]>
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=linux 7 2 IN IP[local_ip_type] [local_ip]
    s=-
    c=IN IP[local_ip_type] [local_ip]
    t=0 0
    m=audio 50010 RTP/AVP 96
    a=rtpmap:96 AMR-WB/16000
    a=curr:qos local sendrecv
    a=curr:qos remote none
    a=des:qos mandatory local sendrecv
    a=des:qos optional remote sendrecv
  ]]></send>
  <recv response="200"/>
  <recv response="180"/>
  <recv response="200"/>

  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <[identity]>;tag=[pid]
    To: <sip:remote@[domain]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0
  ]]></send>

  <send><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    [routes]
    From: <[identity]>;tag=[pid]
    To: <sip:remote@[domain]>[peer_tag_param]
    Call-ID: [call_id]
    CSeq: 4 BYE
    Security-Verify: [security_server]
    Require: sec-agree
    Proxy-Require: sec-agree
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
</scenario>
