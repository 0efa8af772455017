INVITE tel:+15555550100 SIP/2.0
Via: SIP/2.0/UDP 198.51.100.1;branch=z9hG4bK2
Route: <sip:orig@198.51.100.2;lr>
Record-Route: <sip:198.51.100.1;lr>
From: <tel:+15550000001>;tag=1
To: <tel:+15555550100>
Call-ID: 2
CSeq: 1 INVITE
Supported: precondition
P-Asserted-Identity: <tel:+15550000001>
P-Charging-Vector: icid-value=1;orig-ioi=v

