// Finds a host that speaks CQL. On a port that speaks anything else, the driver waits for minutes at each attempt.
import { once } from "node:events";
import * as net from "node:net";
import * as tls from "node:tls";
import { StorageError } from "../../errors";
import { causeOf } from "../../remote/retries";

export interface Approach {
  /** For a host that does not name its own. */
  port: number;
  timeout: number;
  ssl: tls.ConnectionOptions | undefined;
}

/** An OPTIONS frame of protocol 4. It needs no login, and a server of another version answers it with an ERROR frame. */
const OPTIONS = Uint8Array.of(4, 0, 0, 0, 5, 0, 0, 0, 0);
const RESPONSE_BIT = 0x80;
const ERROR = 0;
const SUPPORTED = 6;
const OPCODE_AT = 4;

const ADVICE = "check spark.cassandra.connection.port and spark.cassandra.connection.ssl.enabled";

/** What is wrong with the answer, if anything. */
async function askForOptions(socket: net.Socket): Promise<string | undefined> {
  socket.write(OPTIONS);
  let answer = Buffer.alloc(0);
  for await (const bytes of socket) {
    answer = Buffer.concat([answer, bytes]);
    if (answer.length <= OPCODE_AT) continue;
    const isCql = answer[0] & RESPONSE_BIT && [ERROR, SUPPORTED].includes(answer[OPCODE_AT]);
    return isCql ? undefined : "its answer is not CQL";
  }
  return "it closed the connection without an answer in CQL";
}

async function greet(contact: string, { port: usualPort, timeout, ssl }: Approach): Promise<string> {
  const [, host = contact, port = usualPort] =
    /^\[(.*)\]:(\d+)$/.exec(contact) ?? /^([^:]*):(\d+)$/.exec(contact) ?? [];
  if (Number(port) > 65535) throw new StorageError(`the port of a Cassandra host is at most 65535, but is ${port}`);
  const address = { host, port: Number(port) };
  // The name on the certificate is for the driver to check, before it sends a login.
  const socket = ssl ? tls.connect({ ...ssl, ...address, checkServerIdentity: () => undefined }) : net.connect(address);
  let isOpen = false;
  const timer = setTimeout(() => socket.destroy(new Error(`no answer in ${timeout / 1000} s`)), timeout);
  let fault: string | undefined;
  try {
    await once(socket, "connect");
    isOpen = true;
    fault = await askForOptions(socket);
  } catch (error) {
    fault = causeOf(error);
  }
  clearTimeout(timer);
  socket.destroy();
  if (fault === undefined) return contact;
  throw new Error(`${host}:${port}: ${fault}${isOpen ? `; ${ADVICE}` : ""}`);
}

/** Each contact is `host`, `host:port` or `[host]:port`. If none answers, the error is that of the first. */
export const firstToAnswer = (contacts: string[], approach: Approach): Promise<string> =>
  Promise.any(contacts.map((contact) => greet(contact, approach))).catch(({ errors }: AggregateError) =>
    Promise.reject(errors[0]),
  );
