// The HTTP proxy between tshell and S3: that of Hadoop's keys, or else that of the environment.
import * as http from "node:http";
import * as https from "node:https";
import { StorageError } from "../../errors";
import { flagIn, numberIn } from "../../remote/access";
import type { Settings } from "./bucket";

/** The proxy for each protocol, and the hosts that are reached without one. */
export interface Proxies {
  http?: URL;
  https?: URL;
  exempt: string[];
}

/** A proxy would take these for its own machine. */
const LOOPBACK = ["localhost", "127.0.0.0/8", "::1"];

function addressOf(text: string, source: string): URL {
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (url && /^https?:$/.test(url.protocol)) return url;
  throw new StorageError(`${source} must name an HTTP proxy, such as http://HOST:PORT`);
}

function hadoopProxy(settings: Settings): URL | undefined {
  const [host, port, username, password, domain] = ["host", "port", "username", "password", "domain"].map((name) =>
    settings[`fs.s3a.proxy.${name}`]?.trim(),
  );
  if (!host && port) throw new StorageError("fs.s3a.proxy.port is set, but fs.s3a.proxy.host is not");
  if (!host) return undefined;
  if (domain) throw new StorageError("fs.s3a.proxy.domain is set, but a proxy's login can only be basic, not NTLM");
  if (!username !== !password) {
    throw new StorageError("fs.s3a.proxy.username and fs.s3a.proxy.password go together, but only one is set");
  }
  const protocol = flagIn(settings, "fs.s3a.proxy.ssl.enabled") ? "https" : "http";
  const origin = host.includes("://") ? host : `${protocol}://${host}`;
  const url = addressOf(port ? `${origin}:${numberIn(settings, "fs.s3a.proxy.port", 0)}` : origin, "fs.s3a.proxy.host");
  url.username = encodeURIComponent(username ?? "");
  url.password = encodeURIComponent(password ?? "");
  return url;
}

const variable = (name: string): string | undefined => process.env[name.toLowerCase()] || process.env[name];

export function proxiesOf(settings: Settings): Proxies {
  const own = hadoopProxy(settings);
  if (own) return { http: own, https: own, exempt: [] };
  const [plain, secure] = ["HTTP_PROXY", "HTTPS_PROXY"].map((name) => {
    const text = variable(name);
    // Another kind of proxy, such as SOCKS, is there for other programs.
    return text && /^(https?:\/\/|(?!.*:\/\/))/i.test(text) ? addressOf(text, name) : undefined;
  });
  return { http: plain, https: secure, exempt: [...LOOPBACK, ...(variable("NO_PROXY")?.match(/[^,\s]+/g) ?? [])] };
}

/** In most tools a name in `NO_PROXY` covers its subdomains, and a network may be written `10.0.0.0/8`. Node has to be told. */
function spelledForNode(entry: string): string[] {
  const [, address, bits] = /^(\d+(?:\.\d+){3})\/(\d+)$/.exec(entry) ?? [];
  if (!address) return [entry, `.${entry}`];
  const size = 2 ** (32 - Number(bits));
  const first = Math.floor(address.split(".").reduce((sum, byte) => sum * 256 + Number(byte), 0) / size) * size;
  const dotted = (value: number): string => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255).join(".");
  return [`${dotted(first)}-${dotted(first + size - 1)}`];
}

/** Without a proxy the SDK makes its own agents. */
export function agentsFor(proxies: Proxies): { httpAgent?: http.Agent; httpsAgent?: https.Agent } {
  if (!proxies.http && !proxies.https) return {};
  if (/^24\.[0-4]\./.test(process.versions.node)) {
    throw new StorageError(`reaching S3 through a proxy needs Node 24.5 or later, but this is ${process.version}`);
  }
  const proxyEnv = {
    HTTP_PROXY: proxies.http?.href,
    HTTPS_PROXY: proxies.https?.href,
    NO_PROXY: proxies.exempt.flatMap(spelledForNode).join(),
  };
  const options = { keepAlive: true, proxyEnv };
  return { httpAgent: new http.Agent(options), httpsAgent: new https.Agent(options) };
}

/** The proxy's `HOST:PORT`, if it is the proxy and not the store that could not be reached. */
export function unreachedProxy(proxies: Proxies, error: Error): string | undefined {
  const { hostname, port } = ((error as AggregateError).errors?.[0] ?? error) as { hostname?: string; port?: number };
  const isIt = (url?: URL): boolean => url !== undefined && (url.hostname === hostname || url.port === String(port));
  return [proxies.https, proxies.http].find(isIt)?.host;
}
