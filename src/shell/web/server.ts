// The web UI's server. It only shows things, and only to this machine.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { errorCode } from "../../storage/errors";
import type { Session } from "../session";

/** Browsers refuse this port, which is among those after 4040. */
const UNSAFE_PORT = 4045;

/** How many ports after the first are tried, as in Spark. Then any free one will do. */
const RETRIES = 16;

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "Cache-Control": "no-store",
};

async function answer(
  session: Session,
  { method, headers, url = "/" }: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const send = (status: number, type: string, body: string): void =>
    void response.writeHead(status, { ...HEADERS, "Content-Type": `${type}; charset=utf-8` }).end(body);
  // A page elsewhere can point its own name at this machine, but its requests still carry that name.
  if (!/^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i.test(headers.host ?? "")) {
    return send(403, "text/plain", "This page is served to localhost only.\n");
  }
  if (method !== "GET" && method !== "HEAD") {
    response.setHeader("Allow", "GET, HEAD");
    return send(405, "text/plain", "This page can only be read.\n");
  }
  const found = (await import("./pages")).pageAt(url.replace(/\?.*/s, "").replace(/(?<=.)\/$/, ""), session);
  send(
    found ? 200 : 404,
    found?.type ?? "text/plain",
    found?.body ?? "There is no such page, or that job is no longer kept.\n",
  );
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) =>
    server.once("error", reject).listen(port, "127.0.0.1", () => {
      server.off("error", reject);
      resolve();
    }),
  );
}

/** Returns the address. */
export async function serve(session: Session, first: number): Promise<string> {
  const server = createServer(
    (request, response) => void answer(session, request, response).catch(() => response.destroy()),
  ).unref();
  for (let port = first; ; port = port < Math.min(first + RETRIES, 65_535) ? port + 1 : 0) {
    try {
      if (port === UNSAFE_PORT && port !== first) continue;
      await listen(server, port);
      return `http://localhost:${(server.address() as AddressInfo).port}`;
    } catch (error) {
      if (port === 0 || errorCode(error) !== "EADDRINUSE") throw error;
    }
  }
}
