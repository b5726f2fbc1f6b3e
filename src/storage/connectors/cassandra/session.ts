// This thread's connection to Cassandra, set up from the settings of Spark's connector.
import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import cassandra, { type Client, type ClientOptions } from "cassandra-driver";
import { attempt, StorageError } from "../../errors";
import { access, flagIn, numberIn, unlessStopped } from "../../remote/access";
import { causeOf, retrying } from "../../remote/retries";
import { firstToAnswer } from "./contact";

const { errors, policies, types } = cassandra;
const PREFIX = "spark.cassandra.";

const setting = (name: string): string | undefined => access.settings.spark[PREFIX + name];
export const count = (name: string, fallback: number, least = 1): number =>
  numberIn(access.settings.spark, PREFIX + name, fallback, least);
export const flag = (name: string): boolean => flagIn(access.settings.spark, PREFIX + name) ?? false;

export function consistency(name: string, fallback: string): number {
  const given = setting(name) ?? fallback;
  const [, level] =
    Object.entries(types.consistencies).find(
      ([key]) => key.toUpperCase() === given.replaceAll("_", "").toUpperCase(),
    ) ?? [];
  if (typeof level === "number") return level;
  throw new StorageError(`${PREFIX}${name} must be a level such as LOCAL_ONE or QUORUM, but is "${given}"`);
}

/** The certificates and keys of a store in PEM, JKS or PKCS #12. */
async function entriesOf(store: "trustStore" | "keyStore"): Promise<{ ca?: string; cert?: string; key?: string }[]> {
  const path = setting(`connection.ssl.${store}.path`);
  if (!path) return [];
  const bytes = attempt(`read ${path}`, () => readFileSync(path));
  if (bytes.includes("-----BEGIN")) return [{ cert: String(bytes), key: String(bytes) }];
  const { toPem } = (await import("jks-js")).default;
  return attempt(`open ${path} with ${PREFIX}connection.ssl.${store}.password`, () =>
    Object.values(toPem(bytes, setting(`connection.ssl.${store}.password`) ?? "")),
  );
}

async function tlsOptions(): Promise<ConnectionOptions> {
  const ca = (await entriesOf("trustStore")).flatMap(({ ca, cert }) => ca ?? cert ?? []);
  const own = flag("connection.ssl.clientAuth.enabled")
    ? (await entriesOf("keyStore")).find(({ key }) => key)
    : undefined;
  // Nodes find each other by address. As in Spark's connector, a store of one's own is trusted without their names.
  return {
    rejectUnauthorized: true,
    cert: own?.cert,
    key: own?.key,
    ...(ca.length > 0 && { ca, checkServerIdentity: () => undefined }),
  };
}

async function connect(): Promise<Client> {
  const unusable = [
    "connection.config.cloud.path",
    "connection.config.profile.path",
    "connection.factory",
    "auth.conf.factory",
  ].find(setting);
  if (unusable) {
    throw new StorageError(
      `${PREFIX}${unusable} is not acted on; give the host, the login and TLS by their own settings`,
    );
  }
  const username = setting("auth.username");
  const password = setting("auth.password") ?? "";
  const hosts = (setting("connection.host") ?? "127.0.0.1").split(",").map((host) => host.trim());
  const port = count("connection.port", 9042);
  const timeout = count("connection.timeoutMS", 5000);
  const ssl = flag("connection.ssl.enabled") ? await tlsOptions() : undefined;
  const options: ClientOptions = {
    // The driver learns of the other nodes from this one.
    contactPoints: [await firstToAnswer(hosts, { port, timeout, ssl })],
    protocolOptions: { port },
    socketOptions: { connectTimeout: timeout, readTimeout: count("read.timeoutMS", 120_000) },
    credentials: username === undefined ? undefined : { username, password },
    sslOptions: ssl,
    encoding: { map: Map, set: Set, useBigIntAsLong: true, useBigIntAsVarint: true },
  };
  async function connected(more: ClientOptions): Promise<Client> {
    const client = new cassandra.Client({ ...options, ...more });
    await client.connect().catch((error: unknown) => client.shutdown().then(() => Promise.reject(error)));
    return client;
  }
  // The driver has to be told its data center, where Spark's connector takes that of the contact point.
  async function findCenter(): Promise<string> {
    const scout = await connected({
      policies: { loadBalancing: new policies.loadBalancing.RoundRobinPolicy() },
      isMetadataSyncEnabled: false,
      pooling: { warmup: false },
    });
    void scout.shutdown();
    return (scout as Client & { controlConnection: { host: { datacenter: string } } }).controlConnection.host
      .datacenter;
  }
  // Only we know which statements may be sent twice.
  const retry = new policies.retry.FallthroughRetryPolicy();
  return connected({ localDataCenter: setting("connection.localDC") ?? (await findCenter()), policies: { retry } });
}

let session: { settings: string; client: Promise<Client> } | undefined;

function disconnect(): void {
  session?.client.then((client) => client.shutdown()).catch(() => {});
  session = undefined;
}

const { unavailableException, overloaded, isBootstrapping, readTimeout, writeTimeout, badCredentials } =
  types.responseErrorCodes;

/** An error that is tried again, unless the server has refused. */
function explain(action: string, error: unknown): unknown {
  if (error instanceof errors.NoHostAvailableError) {
    const [host, inner] = Object.entries(error.innerErrors ?? {})[0] ?? [];
    if (!(inner instanceof Error)) {
      return new Error(host ? `${host} is down` : `${error.message}; check ${PREFIX}connection.host`);
    }
    const cause = explain(action, inner);
    return cause instanceof StorageError
      ? cause
      : new Error(`${host}: ${causeOf(Reflect.get(inner, "innerError") ?? inner)}`);
  }
  if (
    error instanceof errors.AuthenticationError ||
    (error instanceof errors.ResponseError && error.code === badCredentials)
  ) {
    return new StorageError(
      `cannot ${action}: Cassandra ${setting("auth.username") === undefined ? "needs a login; set" : "refuses the login; check"} ${PREFIX}auth.username and ${PREFIX}auth.password`,
    );
  }
  const isFinal =
    error instanceof errors.ResponseError
      ? ![unavailableException, overloaded, isBootstrapping, readTimeout, writeTimeout].includes(error.code)
      : error instanceof TypeError || error instanceof RangeError || error instanceof errors.ArgumentError;
  return isFinal ? new StorageError(`cannot ${action}: ${(error as Error).message}`) : error;
}

/** Runs a request, on a new connection if the last has gone. One that is not `idempotent` is sent only once. */
export function withClient<T>(action: string, request: (client: Client) => Promise<T>, idempotent = true): Promise<T> {
  return retrying(action, async () => {
    const settings = JSON.stringify(Object.entries(access.settings.spark).filter(([key]) => key.startsWith(PREFIX)));
    if (session?.settings !== settings) disconnect();
    const used = (session ??= { settings, client: connect() });
    let client: Client | undefined;
    try {
      client = await unlessStopped(used.client);
      return await unlessStopped(request(client));
    } catch (error) {
      if (session === used && (!client || error instanceof errors.NoHostAvailableError)) disconnect();
      const explained = explain(action, error);
      if (idempotent || !client || explained instanceof StorageError) throw explained;
      throw new StorageError(
        `cannot ${action}: ${causeOf(explained)}. It is not sent again, since it may have been applied`,
      );
    }
  });
}
