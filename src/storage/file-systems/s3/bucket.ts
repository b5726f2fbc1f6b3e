// A bucket's client, set up from Hadoop's keys or else from the usual AWS settings.
import { S3Client, type S3ClientConfig, type ServerSideEncryption } from "@aws-sdk/client-s3";
import { BoundedMap } from "../../portable/bounded-map";
import { StorageError } from "../../errors";
import { access, flagIn, numberIn } from "../../remote/access";
import { partsOf } from "../addresses";
import { agentsFor, type Proxies, proxiesOf } from "./proxies";
import { type Place, placeOf } from "./regions";

export type Settings = Record<string, string | undefined>;

export interface Bucket {
  client: S3Client;
  settings: Settings;
  proxies: Proxies;
  /** Whether it is one of S3's directory buckets, which take no MD5 and list only whole directories. */
  isDirectoryBucket: boolean;
  blockSize: number;
  partSize: number;
  /** What every request says, and what each that makes an object does. */
  named: { Bucket: string; RequestPayer?: "requester" };
  encryption: { ServerSideEncryption?: ServerSideEncryption; SSEKMSKeyId?: string };
}

/** As in Hadoop, `fs.s3a.bucket.NAME.KEY` stands for `fs.s3a.KEY` in that bucket. */
function settingsFor(bucket: string): Settings {
  const all = Object.entries(access.settings.hadoop).filter(([key, value]) => /^fs\.s3[an]?\./.test(key) && value);
  const prefix = `fs.s3a.bucket.${bucket}.`;
  const own = all.flatMap(([key, value]) => (key.startsWith(prefix) ? [[key.replace(prefix, "fs.s3a."), value]] : []));
  return Object.fromEntries([...all, ...own]);
}

function identityOf(settings: Settings): S3ClientConfig {
  if (settings["fs.s3a.assumed.role.arn"]) {
    throw new StorageError(
      "fs.s3a.assumed.role.arn is not acted on; put role_arn in an AWS profile, and set AWS_PROFILE",
    );
  }
  const accessKeyId =
    settings["fs.s3a.access.key"] ?? settings["fs.s3n.awsAccessKeyId"] ?? settings["fs.s3.awsAccessKeyId"];
  const secretAccessKey =
    settings["fs.s3a.secret.key"] ?? settings["fs.s3n.awsSecretAccessKey"] ?? settings["fs.s3.awsSecretAccessKey"];
  const providers = settings["fs.s3a.aws.credentials.provider"]?.split(",") ?? [];
  const anonymous = providers.findIndex((provider) => /anonymous/i.test(provider));
  if (anonymous === 0 || (anonymous > 0 && !accessKeyId && !process.env.AWS_ACCESS_KEY_ID)) {
    return { credentials: { accessKeyId: "", secretAccessKey: "" }, signer: { sign: async (request) => request } };
  }
  if (accessKeyId && secretAccessKey) {
    return { credentials: { accessKeyId, secretAccessKey, sessionToken: settings["fs.s3a.session.token"] } };
  }
  if (accessKeyId || secretAccessKey) {
    throw new StorageError("fs.s3a.access.key and fs.s3a.secret.key go together, but only one is set");
  }
  return {};
}

function encryptionOf(settings: Settings): Bucket["encryption"] {
  const algorithm = settings["fs.s3a.encryption.algorithm"] ?? settings["fs.s3a.server-side-encryption-algorithm"];
  const SSEKMSKeyId = settings["fs.s3a.encryption.key"] ?? settings["fs.s3a.server-side-encryption.key"];
  if (algorithm === undefined) return {};
  if (algorithm === "AES256") return { ServerSideEncryption: algorithm };
  if (/^D?SSE-KMS$/.test(algorithm)) {
    return { ServerSideEncryption: algorithm === "SSE-KMS" ? "aws:kms" : "aws:kms:dsse", SSEKMSKeyId };
  }
  throw new StorageError(`fs.s3a.encryption.algorithm is ${algorithm}, but can only be AES256, SSE-KMS or DSSE-KMS`);
}

type Connection = Pick<Bucket, "client" | "proxies">;

const connections = new BoundedMap<string, Connection>(16);

function connect(settings: Settings, { endpoint, region, fallback }: Place): Connection {
  const proxies = proxiesOf(settings);
  const usual = new S3Client();
  const client = new S3Client({
    ...identityOf(settings),
    endpoint,
    region: region ?? (() => usual.config.region().catch(() => fallback)),
    forcePathStyle: flagIn(settings, "fs.s3a.path.style.access"),
    // Requests are tried again by `call`, under the same rules as for every other store.
    maxAttempts: 1,
    requestHandler: agentsFor(proxies),
    // Many stores that speak S3 do not know its newer checksums. Uploads and deletions carry an MD5.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
  });
  return { client, proxies };
}

export function locate(address: string): { bucket: Bucket; key: string } {
  const { scheme, authority, path } = partsOf(address);
  if (/^[^/]*\/\/[^/]*[:@]/.test(address) || authority === "") {
    throw new StorageError(
      `write ${scheme}://BUCKET/KEY; keys go in fs.s3a.access.key and fs.s3a.secret.key, and a host in fs.s3a.endpoint`,
    );
  }
  const settings = settingsFor(authority);
  const place = placeOf(authority, settings);
  const bucket = {
    ...connections.obtain(JSON.stringify([settings, place]), () => connect(settings, place)),
    settings,
    isDirectoryBucket: /--xa?-s3$/.test(authority),
    blockSize: numberIn(settings, "fs.s3a.block.size", 32 * 2 ** 20),
    partSize: numberIn(settings, "fs.s3a.multipart.size", 8 * 2 ** 20, 5 * 2 ** 20),
    named: {
      Bucket: authority,
      ...(flagIn(settings, "fs.s3a.requester.pays.enabled") && { RequestPayer: "requester" as const }),
    },
    encryption: encryptionOf(settings),
  };
  return { bucket, key: path.slice(1) };
}
