// Requests to a NameNode, or to whichever of a name service's NameNodes is active.
import { userInfo } from "node:os";
import { StorageError } from "../../errors";
import { access, stopSignal } from "../../remote/access";
import { promptly, retrying } from "../../remote/retries";
import { refusal, request } from "../../remote/web";
import { partsOf } from "../addresses";

export type Query = Record<string, string | number | boolean | undefined>;

export class Missing extends StorageError {}

/** The `HOST:PORT` that last answered for each name service. */
const active = new Map<string, string>();

/** Where an address's host is a name service in Hadoop's settings, its NameNodes; else the host itself. */
function nameNodesOf(protocol: string, host: string): string[] {
  const { hadoop } = access.settings;
  const names = hadoop[`dfs.ha.namenodes.${host}`]?.match(/[^,\s]+/g) ?? [];
  const nameNodes = names.map((name) => {
    const key = `dfs.namenode.${protocol}-address.${host}.${name}`;
    if (hadoop[key]) return hadoop[key].trim();
    throw new StorageError(`dfs.ha.namenodes.${host} names ${name}, but ${key} is not set`);
  });
  const first = Math.max(0, nameNodes.indexOf(active.get(host) ?? ""));
  return names.length > 0 ? [...nameNodes.slice(first), ...nameNodes.slice(0, first)] : [host];
}

function urlOf(address: string, protocol: string, nameNode: string, query: Query): URL {
  const { scheme, authority, path } = partsOf(address);
  const login = authority.slice(0, authority.lastIndexOf("@") + 1);
  const port = /:\d+$/.test(nameNode) ? "" : protocol === "https" ? ":9871" : ":9870";
  const encoded = path.split("/").map(encodeURIComponent).join("/");
  const url = URL.parse(`${protocol}://${login}${nameNode}${port}/webhdfs/v1${encoded}`);
  if (!url || !nameNode || url.password) {
    throw new StorageError(`${address} is not of the form ${scheme}://HOST:PORT/PATH`);
  }
  const delegation = access.settings.spark["spark.tshell.webhdfs.token"];
  const user = url.username || (process.env.HADOOP_USER_NAME ?? userInfo().username);
  url.username = "";
  for (const [name, value] of Object.entries({ ...query, ...(delegation ? { delegation } : { "user.name": user }) })) {
    if (value !== undefined) url.searchParams.set(name, String(value));
  }
  return url;
}

const otherPort = (action: string): StorageError =>
  new StorageError(`cannot ${action}: that port does not answer as WebHDFS does; a NameNode's is 9870`);

/** A standby that is shown a delegation token wraps its exception in one about security. */
const isStandby = (exception = "", message = ""): boolean =>
  /^(Standby|ObserverRetryOnActive)Exception$/.test(exception) ||
  (/^(SecurityException|InvalidToken)$/.test(exception) && message.includes("StandbyException"));

export async function checked(action: string, response: Response): Promise<Response> {
  if (response.status < 400) return response;
  type Body = { RemoteException?: { exception: string; message?: string } };
  const { exception, message } = ((await promptly(response.json()).catch(() => ({}))) as Body).RemoteException ?? {};
  const detail = message?.split("\n")[0];
  if (exception === "FileNotFoundException") throw new Missing(`cannot ${action}: ${detail}`);
  if (exception === "RetriableException") throw new Error(detail);
  if (isStandby(exception, message)) {
    throw new Error("the NameNode is on standby; name the active one, or a name service that has dfs.ha.namenodes");
  }
  if (response.status === 401) {
    throw refusal(action, response, detail ?? "it wants Kerberos; give spark.tshell.webhdfs.token, or use hdfs://");
  }
  if (response.status === 404 && !exception) throw otherPort(action);
  throw refusal(action, response, detail);
}

/** One attempt, in which each NameNode is asked in turn until one serves the request or refuses it for good. */
export async function toNameNode(action: string, address: string, query: Query, init: RequestInit): Promise<Response> {
  const { scheme, authority } = partsOf(address);
  const protocol = scheme === "swebhdfs" ? "https" : "http";
  const host = authority.slice(authority.lastIndexOf("@") + 1);
  const nameNodes = nameNodesOf(protocol, host);
  for (let index = 0; ; index++) {
    try {
      return await checked(action, await request(urlOf(address, protocol, nameNodes[index], query), init));
    } catch (error) {
      if (error instanceof StorageError || stopSignal().aborted) throw error;
      if (nameNodes.length > 1) active.set(host, nameNodes[(index + 1) % nameNodes.length]);
      if (index + 1 === nameNodes.length || init.signal?.aborted) throw error;
    }
  }
}

export function ask<T>(action: string, method: string, address: string, query: Query): Promise<T> {
  return retrying(action, async (signal) => {
    const text = await promptly((await toNameNode(action, address, query, { method, signal })).text());
    if (text.startsWith("{")) return JSON.parse(text) as T;
    throw otherPort(action);
  });
}
