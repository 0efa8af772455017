SIP/2.0 401 Unauthorized
Via: SIP/2.0/UDP 198.51.100.2;branch=z9hG4bK1, SIP/2.0/UDP 198.51.100.1
From: <sip:a@home>;tag=1
To: <sip:a@home>
Call-ID: 1
CSeq: 1 REGISTER
WWW-Authenticate: Digest nonce="AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=", qop="auth,auth-int"
Security-Server: ipsec-3gpp;q=0.5;alg=hmac-md5-96;spi-c=1;spi-s=2;port-c=3;port-s=4

