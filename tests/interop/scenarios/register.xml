<?xml version="1.0" encoding="UTF-8"?>
<scenario name="IMS AKA registration with sec-agree">
  <send><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:5060;branch=[branch];rport
    Max-Forwards: 70
    From: <[identity]>;tag=[pid]
    To: <[identity]>
    Call-ID: [call_id]
    CSeq: 1 REGISTER
    Contact: <sip:linux@[local_ip]:5060>
    Expires: 600000
    Authorization: Digest username="linux-private@[domain]",realm="[domain]",uri="sip:[domain]",nonce="",response=""
    Security-Client: [security_client]
    Require: sec-agree
    Proxy-Require: sec-agree
    Supported: path
    Content-Length: 0
  ]]></send>

  <recv response="401" auth="true">
    <action>
      <ereg search_in="hdr" header="WWW-Authenticate:" regexp="Digest.*" check_it="true" assign_to="challenge"/>
      <ereg search_in="hdr" header="Security-Server:" regexp="ipsec-3gpp.*" check_it="true" assign_to="server"/>
      <ereg search_in="hdr" header="Security-Server:" regexp="port-s=([0-9]+)" check_it="true" assign_to="all,port"/>
      <log message="WWW-Authenticate: [$challenge]"/>
      <log message="Security-Server: [$server]"/>
    </action>
  </recv>

  <!-- Comes over the guest's loopback once the SAs are installed. -->
  <recv request="INFO">
    <action><setdest host="[remote_ip]" port="[$port]" protocol="udp"/></action>
  </recv>

  <send><![CDATA[
    REGISTER sip:[domain] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch];rport
    Max-Forwards: 70
    From: <[identity]>;tag=[pid]
    To: <[identity]>
    Call-ID: [call_id]
    CSeq: 2 REGISTER
    Contact: <sip:linux@[local_ip]:[local_port]>
    Expires: 600000
    [authentication username=linux-private@home.example aka_K=TestSubscriberKy aka_OP=TestOperatorCode aka_AMF=am]
    Security-Client: [security_client]
    Security-Verify: [$server]
    Require: sec-agree
    Proxy-Require: sec-agree
    Supported: path
    Content-Length: 0
  ]]></send>

  <recv response="200">
    <action>
      <ereg search_in="hdr" header="Service-Route:" regexp=".+" check_it="true" assign_to="route"/>
      <log message="Service-Route: [$route]"/>
    </action>
  </recv>

  <Reference variables="all"/>
</scenario>
