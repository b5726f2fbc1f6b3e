// Stands between tshell and a server on loopback, to drop or hold back what the server sends.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";

export async function relay(target, { tls = undefined, rewrite = undefined } = {}) {
  const sockets = new Set();
  const state = {
    port: 0,
    /** A connection is cut each time that this many more bytes have come through. */
    dropEvery: Infinity,
    drops: 0,
    isSilent: false,
    /** What clients have sent, as far as it is short. */
    heard: "",
    close: () => (server.close(), sockets.forEach((socket) => socket.destroy())),
  };
  let passed = 0;

  function serve(client) {
    const upstream = connect(target, "127.0.0.1");
    const cut = () => [client, upstream].forEach((socket) => (socket.destroy(), sockets.delete(socket)));
    for (const socket of [client, upstream]) sockets.add(socket.on("error", cut));
    client
      .on("close", cut)
      .on("data", (bytes) => (state.heard += bytes.toString("latin1", 0, 1500)))
      .pipe(upstream);
    upstream.on("end", () => client.end());
    upstream.on("data", (bytes) => {
      if (state.isSilent) return;
      passed = state.dropEvery < Infinity ? passed + bytes.length : 0;
      if (passed < state.dropEvery)
        return client.write(rewrite ? Buffer.from(rewrite(bytes.toString("latin1")), "latin1") : bytes);
      [passed, state.drops] = [0, state.drops + 1];
      upstream.destroy();
      client.end(bytes.subarray(0, bytes.length >> 1));
    });
  }

  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  await once(server.listen(0, "127.0.0.1"), "listening");
  state.port = server.address().port;
  return state;
}

/** A port of loopback that was ours a moment ago, and that nothing listens on. */
export async function closedPort() {
  const { port, close } = await relay(0);
  close();
  return port;
}
