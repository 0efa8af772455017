REGISTER sip:home SIP/2.0
Via: SIP/2.0/UDP 198.51.100.1;branch=z9hG4bK1
From: <sip:001010000000001@home>;tag=1
To: <sip:001010000000001@home>
Call-ID: 1
CSeq: 1 REGISTER
Contact: <sip:100.64.0.1>;expires=60
Path: <sip:198.51.100.1;lr>
Require: path
P-Visited-Network-ID: v
P-Charging-Vector: icid-value=1;orig-ioi=v
Authorization: Digest username="001010000000001@home", nonce="", response="", integrity-protected="no"

