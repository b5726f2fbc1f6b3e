// Multipart uploads. Nothing of one shows in the bucket until it is completed.
import { randomUUID } from "node:crypto";
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { StorageError } from "../../errors";
import { inPieces, type PieceWriter } from "../../remote/pieces";
import { retrying } from "../../remote/retries";
import { locate } from "./bucket";
import { checksumOf, head } from "./objects";
import { call, S3Error } from "./requests";

export interface Upload {
  path: string;
  id: string;
  /** It is in the object's metadata, and so tells whether the object at `path` came from this upload. */
  mark: string;
  /** Whether the store wants all parts but the last to have one size. */
  hasEqualParts: boolean;
  parts: CompletedPart[];
}

const MARK = "tshell-upload";
const MOST_PARTS = 10_000;
const LARGEST_PART = 5 * 2 ** 30;

/** Where a store allows it, the size of parts doubles after this many, so that any object fits. */
const PARTS_OF_A_SIZE = 1000;

/** Cloudflare's R2. */
const WANTS_EQUAL_PARTS = /\.r2\.cloudflarestorage\.com$/;

export async function beginUpload(path: string): Promise<Upload> {
  const { bucket, key: Key } = locate(path);
  const mark = randomUUID();
  const query = { ...bucket.named, ...bucket.encryption, Key, Metadata: { [MARK]: mark } };
  let host = "";
  const { UploadId } = await call("write", path, (client, how) => {
    const command = new CreateMultipartUploadCommand(query);
    // Only the SDK knows the endpoint, which may come from a variable or a profile.
    command.middlewareStack.add(
      (next) => (args) => {
        host = (args.request as { hostname: string }).hostname;
        return next(args);
      },
      { step: "finalizeRequest" },
    );
    return client.send(command, how);
  });
  return { path, id: UploadId as string, mark, hasEqualParts: WANTS_EQUAL_PARTS.test(host), parts: [] };
}

export function fillUpload({ path, id: UploadId, hasEqualParts, parts }: Upload): PieceWriter {
  const { bucket, key: Key } = locate(path);
  const doublings = (index: number): number => (hasEqualParts ? 0 : Math.floor(index / PARTS_OF_A_SIZE));
  return inPieces(
    (index) => Math.min(LARGEST_PART, bucket.partSize * 2 ** doublings(index)),
    async (Body, _, index) => {
      if (index === MOST_PARTS) {
        throw new StorageError(`cannot write ${path}: it needs over 10,000 pieces; raise fs.s3a.multipart.size`);
      }
      const part = { ...bucket.named, ...checksumOf(bucket, Body), Key, UploadId, PartNumber: index + 1, Body };
      const { ETag } = await call(
        "write",
        path,
        (client, how) => client.send(new UploadPartCommand(part), how),
        1 + Body.length / 2 ** 20,
      );
      parts.push({ PartNumber: index + 1, ETag });
    },
  );
}

const isGone = (error: unknown): boolean => error instanceof S3Error && error.code === "NoSuchUpload";

/** An attempt whose answer was lost may have completed the upload, or may still be at it. */
function checkCompleted({ path, mark }: Upload): Promise<void> {
  return retrying(`write ${path}`, async () => {
    const object = await head(path).catch((error: unknown) => {
      if (!(error instanceof S3Error && error.status === 404)) throw error;
    });
    if (object?.Metadata?.[MARK] !== mark) {
      throw new Error("the store no longer has its upload; a lifecycle rule or another program may have aborted it");
    }
  });
}

export async function completeUpload(upload: Upload): Promise<void> {
  const { path, id: UploadId, parts: Parts } = upload;
  const { bucket, key: Key } = locate(path);
  const query = { ...bucket.named, Key, UploadId, MultipartUpload: { Parts } };
  // Some stores join the parts before they answer.
  const allowance = Math.min(30, 1 + Parts.length / 4);
  try {
    await call("write", path, (client, how) => client.send(new CompleteMultipartUploadCommand(query), how), allowance);
  } catch (error) {
    if (!isGone(error)) throw error;
    await checkCompleted(upload);
  }
}

export async function abortUpload({ path, id: UploadId }: Upload): Promise<void> {
  const { bucket, key: Key } = locate(path);
  await call("give up writing", path, (client, how) =>
    client.send(new AbortMultipartUploadCommand({ ...bucket.named, Key, UploadId }), how),
  ).catch((error: unknown) => {
    if (!isGone(error)) throw error;
  });
}
