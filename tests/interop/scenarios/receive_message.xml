<?xml version="1.0" encoding="UTF-8"?>
<scenario name="Terminating MESSAGE">
  <recv request="MESSAGE">
    <action>
      <ereg search_in="body" regexp=".+" check_it="true" assign_to="body"/>
      <log message="Body: [$body]"/>
      <!-- The response goes where the Via says, which is not where the request came from. -->
      <ereg search_in="hdr" header="Via:" regexp="UDP ([0-9.]+):([0-9]+)" check_it="true" assign_to="all,host,port"/>
      <setdest host="[$host]" port="[$port]" protocol="udp"/>
    </action>
  </recv>

  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=[pid]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>

  <Reference variables="all"/>
</scenario>
