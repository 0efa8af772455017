// Lends Node's HTTP/2 to a test: requests and responses pass as lines of JSON on descriptor 0, a socket.
"use strict";
const http2 = require("http2");
const net = require("net");
const readline = require("readline");

const { address, port, tls } = JSON.parse(process.argv[2]);
const test = new net.Socket({ fd: 0 });
const tell = (item) => test.write(JSON.stringify(item) + "\n");
const streams = [];
const sessions = new Set();

function readBody(stream, done) {
  const chunks = [];
  stream.on("data", (chunk) => chunks.push(chunk)).on("end", () => done(Buffer.concat(chunks).toString()));
}

const server = tls ? http2.createSecureServer({ ...tls, requestCert: true }) : http2.createServer();
server.on("session", (session) => sessions.add(session.on("close", () => sessions.delete(session))));
server.on("sessionError", () => {});
server.on("stream", (stream, headers) => {
  stream.on("error", () => {});
  readBody(stream, (body) => tell({ stream: streams.push(stream) - 1, headers, body }));
});
server.listen(port, address, () => tell({ listening: true }));

const orders = {
  respond({ stream, headers, body }) {
    if (streams[stream].destroyed) return;
    streams[stream].respond(headers);
    streams[stream].end(body);
  },
  refuse: ({ stream }) => streams[stream].close(http2.constants.NGHTTP2_REFUSED_STREAM),
  goaway: () => sessions.forEach((session) => session.goaway()),
  ask({ uri, method, body, source, identity }) {
    const url = new URL(uri);
    const client = http2.connect(url.origin, { ...(identity || tls), localAddress: source || address });
    const stream = client.on("error", () => {}).request({ ":method": method, ":path": url.pathname });
    let status = null;
    stream.on("response", (headers) => (status = headers[":status"])).on("error", () => {});
    stream.on("close", () => (tell({ status }), client.close())).resume().end(body);
  },
};
readline.createInterface({ input: test }).on("line", (line) => {
  const order = JSON.parse(line);
  orders[order.order](order);
});
