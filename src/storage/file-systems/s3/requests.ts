// Sends a request to the bucket's region, tries it again after a fault that may pass, and words the others for people.
import { HeadBucketCommand, type S3Client } from "@aws-sdk/client-s3";
import { errorCode, StorageError } from "../../errors";
import { Busy, causeOf, patience, promptly, retrying } from "../../remote/retries";
import { isPassing, pauseAskedIn } from "../../remote/web";
import { type Bucket, locate } from "./bucket";
import { unreachedProxy } from "./proxies";
import { learnRegion } from "./regions";

export type Send<T> = (client: S3Client, how: { abortSignal: AbortSignal }) => Promise<T>;

/** How many requests a commit has under way at a time. */
export const AT_ONCE = 16;

interface SdkError extends Error {
  $metadata?: { httpStatusCode?: number; clockSkewCorrected?: boolean; credentialsInvalidated?: boolean };
  $response?: { headers: Record<string, string> };
  Region?: string;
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

/** S3's codes for faults that may pass, whatever status they come with. */
export const isPassingCode = (code = ""): boolean =>
  /^(InternalError|ServiceUnavailable|SlowDown|RequestTimeout|OperationAborted|BadDigest|IncompleteBody)$/.test(code);

export const describeCode = (code = "", message = ""): string => CAUSES[code] ?? `${code}: ${message.split("\n")[0]}`;

/** A store's last word. */
export class S3Error extends StorageError {
  readonly status: number | undefined;
  readonly code: string;

  constructor(action: string, cause: string, code: string, status?: number) {
    super(`cannot ${action}: ${cause}`);
    this.status = status;
    this.code = code;
  }
}

const statusOf = (error: SdkError): number | undefined => error.$metadata?.httpStatusCode;
const isBodiless = (error: SdkError): boolean => /^Unknown/.test(error.message);

function describe(error: SdkError, { proxies }: Bucket): string {
  const status = statusOf(error) ?? 0;
  if (status >= 300 && isBodiless(error)) return `the store says ${status}`;
  if (status >= 300 || CAUSES[error.name]) return describeCode(error.name, error.message);
  const proxy = unreachedProxy(proxies, error);
  return proxy ? `the proxy ${proxy} cannot be reached: ${causeOf(error)}` : causeOf(error);
}

function mayPass(error: SdkError): boolean {
  const status = statusOf(error);
  // The SDK has put its clock or its credentials right for the next attempt.
  if (error.$metadata?.clockSkewCorrected || error.$metadata?.credentialsInvalidated) return true;
  if (status === undefined) return errorCode(error) !== undefined;
  // After a status of success, the fault is a body that was cut short.
  return status < 300 || isPassing(status) || isPassingCode(error.name);
}

const regionNamedIn = (error: SdkError): string | undefined =>
  error.$response?.headers["x-amz-bucket-region"] ??
  error.Region ??
  /^The ([a-z-]+-\d+) location constraint/.exec(error.message)?.[1];

/** The bucket's region, if the error says that the request was meant for another. */
async function otherRegion(
  error: SdkError,
  { client, named }: Bucket,
  signal: AbortSignal,
): Promise<string | undefined> {
  const status = statusOf(error) ?? 0;
  if (![301, 307, 400].includes(status)) return undefined;
  let region = regionNamedIn(error);
  // An answer about an object may not say where the bucket is, but one about the bucket does, even if it is a refusal.
  if (!region && (status !== 400 || isBodiless(error) || error.name === "IllegalLocationConstraintException")) {
    const asking = client.send(new HeadBucketCommand({ Bucket: named.Bucket }), { abortSignal: signal });
    region = await asking.then(({ BucketRegion }) => BucketRegion, regionNamedIn);
  }
  return region && /^[\w-]+$/.test(region) && region !== (await client.config.region()) ? region : undefined;
}

/** One attempt. It throws a `StorageError` only if another would be of no use. `verb` follows "cannot". */
export async function callOnce<T>(verb: string, address: string, signal: AbortSignal, send: Send<T>): Promise<T> {
  const action = `${verb} ${address}`;
  for (let moved: string | undefined; ;) {
    const { bucket } = locate(address);
    try {
      return await send(bucket.client, { abortSignal: signal });
    } catch (thrown) {
      const error = thrown as SdkError;
      const status = statusOf(error);
      const region = await otherRegion(error, bucket, signal);
      if (moved && (region || status === 301)) {
        const cause = `the bucket is in the region ${moved}, which the endpoint does not serve`;
        throw new S3Error(action, cause, error.name, status);
      }
      if (region) learnRegion(bucket.named.Bucket, bucket.settings, (moved = region));
      else if (status === 301) moved = await bucket.client.config.region();
      else if (!mayPass(error)) throw new S3Error(action, describe(error, bucket), error.name, status);
      else throw new Busy(describe(error, bucket), pauseAskedIn(new Headers(error.$response?.headers)));
    }
  }
}

/** Tries as often as the settings allow. Each attempt may take `allowance` times as long as a server may be silent. */
export const call = <T>(verb: string, address: string, send: Send<T>, allowance = 1): Promise<T> =>
  retrying(`${verb} ${address}`, (signal) => promptly(callOnce(verb, address, signal, send), patience() * allowance));
