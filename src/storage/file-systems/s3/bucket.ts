// A bucket's client, set up from Hadoop's keys or else from the usual AWS settings, and its errors in plain words.
import { S3Client, type S3ClientConfig, type ServerSideEncryption } from "@aws-sdk/client-s3";
import { StorageError } from "../../errors";
import { access, flagIn, numberIn, stopSignal, unlessStopped } from "../../remote/access";
import { causeOf, mostAttempts, patience } from "../../remote/retries";
import { partsOf } from "../addresses";

type Settings = Record<string, string | undefined>;

export interface Bucket {
  client: S3Client;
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

function clientFor(settings: Settings): S3Client {
  const given = settings["fs.s3a.endpoint"];
  const protocol = flagIn(settings, "fs.s3a.connection.ssl.enabled") === false ? "http" : "https";
  const usual = new S3Client();
  return new S3Client({
    ...identityOf(settings),
    endpoint: given && (given.includes("://") ? given : `${protocol}://${given}`),
    // Any region will do for a start, since S3 says which is right.
    region: settings["fs.s3a.endpoint.region"] ?? (() => usual.config.region().catch(() => "us-east-1")),
    followRegionRedirects: true,
    forcePathStyle: flagIn(settings, "fs.s3a.path.style.access"),
    maxAttempts: mostAttempts(),
    requestHandler: { connectionTimeout: patience() / 4 },
    // Many stores that speak S3 do not know its newer checksums. Uploads carry an MD5.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
  });
}

let latest: { key: string; client: S3Client } | undefined;

export function locate(address: string): { bucket: Bucket; key: string } {
  const { scheme, authority, path } = partsOf(address);
  if (/^[^/]*\/\/[^/]*[:@]/.test(address) || authority === "") {
    throw new StorageError(
      `write ${scheme}://BUCKET/KEY; keys go in fs.s3a.access.key and fs.s3a.secret.key, and a host in fs.s3a.endpoint`,
    );
  }
  const settings = settingsFor(authority);
  const key = JSON.stringify([settings, mostAttempts(), patience()]);
  if (latest?.key !== key) latest = { key, client: clientFor(settings) };
  const bucket = {
    client: latest.client,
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

const ANONYMOUS = "for a public bucket, set fs.s3a.aws.credentials.provider to anonymous";

/** The server's own words for these can quote the key or the signature. */
const CAUSES: Record<string, string | undefined> = {
  NoSuchBucket: "there is no such bucket",
  InvalidAccessKeyId: "the store does not know the access key",
  SignatureDoesNotMatch: "the secret key is wrong",
  ExpiredToken: "the session token has expired",
  InvalidToken: "the session token is not valid",
  AccessDenied: "access is denied",
  CredentialsProviderError: `there are no credentials. Set AWS_PROFILE or AWS_ACCESS_KEY_ID, or fs.s3a.access.key and fs.s3a.secret.key; ${ANONYMOUS}`,
};

export class S3Error extends StorageError {
  readonly status: number | undefined;
  readonly code: string;

  constructor(action: string, error: Error & { $metadata?: { httpStatusCode?: number } }) {
    const status = error.$metadata?.httpStatusCode;
    const detail = /^Unknown/.test(error.message)
      ? `the store says ${status}`
      : `${error.name}: ${error.message.split("\n")[0]}`;
    super(`cannot ${action}: ${CAUSES[error.name] ?? (status && status >= 300 ? detail : causeOf(error))}`);
    this.status = status;
    this.code = error.name;
  }
}

/** The SDK tries a request again by itself, so what it throws is final. `allowance` is in spells of patience. */
export async function call<T>(
  action: string,
  send: (options: { abortSignal: AbortSignal }) => Promise<T>,
  allowance = 2,
): Promise<T> {
  const request = new AbortController();
  const limit = patience() * allowance;
  const timer = setTimeout(() => request.abort(), limit);
  try {
    return await unlessStopped(send({ abortSignal: request.signal }));
  } catch (error) {
    const wasLate = request.signal.aborted;
    request.abort();
    stopSignal().throwIfAborted();
    throw new S3Error(action, wasLate ? new Error(`no answer in ${limit / 1000} s`) : (error as Error));
  } finally {
    clearTimeout(timer);
  }
}
