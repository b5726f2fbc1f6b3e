// Multipart uploads. Nothing of one shows in the bucket until it is completed.
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  UploadPartCommand,
} from "@aws-sdk/client-s3";
import { inPieces, type PieceWriter } from "../../remote/pieces";
import { call, locate, S3Error } from "./bucket";
import { md5Of } from "./objects";

export interface Upload {
  path: string;
  id: string;
  parts: CompletedPart[];
}

/** An upload may have 10,000 parts. Their size doubles after this many, so that any object fits. */
const PARTS_OF_A_SIZE = 1000;

export async function beginUpload(path: string): Promise<Upload> {
  const { bucket, key: Key } = locate(path);
  const command = new CreateMultipartUploadCommand({ ...bucket.named, ...bucket.encryption, Key });
  return {
    path,
    id: (await call(`write ${path}`, (how) => bucket.client.send(command, how))).UploadId as string,
    parts: [],
  };
}

export function fillUpload({ path, id: UploadId, parts }: Upload): PieceWriter {
  const { bucket, key: Key } = locate(path);
  return inPieces(
    (index) => bucket.partSize * 2 ** Math.floor(index / PARTS_OF_A_SIZE),
    async (Body, _, index) => {
      const command = new UploadPartCommand({
        ...bucket.named,
        Key,
        UploadId,
        PartNumber: index + 1,
        Body,
        ContentMD5: md5Of(Body),
      });
      const { ETag } = await call(
        `write ${path}`,
        (how) => bucket.client.send(command, how),
        2 + Body.length / 2 ** 20,
      );
      parts.push({ PartNumber: index + 1, ETag });
    },
  );
}

const isGone = (error: unknown): boolean => error instanceof S3Error && error.code === "NoSuchUpload";

export async function completeUpload({ path, id: UploadId, parts: Parts }: Upload): Promise<void> {
  const { bucket, key: Key } = locate(path);
  const command = new CompleteMultipartUploadCommand({ ...bucket.named, Key, UploadId, MultipartUpload: { Parts } });
  await call(`write ${path}`, (how) => bucket.client.send(command, how), 30);
}

export async function abortUpload({ path, id: UploadId }: Upload): Promise<void> {
  const { bucket, key: Key } = locate(path);
  const command = new AbortMultipartUploadCommand({ ...bucket.named, Key, UploadId });
  await call(`give up writing ${path}`, (how) => bucket.client.send(command, how)).catch((error: unknown) => {
    if (!isGone(error)) throw error;
  });
}
