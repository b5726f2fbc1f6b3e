// Requests about a bucket's objects.
import { createHash } from "node:crypto";
import {
  type _Object,
  DeleteObjectsCommand,
  ListObjectsV2Command,
  type ListObjectsV2CommandInput,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { StorageError } from "../../errors";
import { call, locate } from "./bucket";

export const md5Of = (bytes: Uint8Array | string): string => createHash("md5").update(bytes).digest("base64");

export const prefixOf = (key: string): string => (key === "" ? "" : key.replace(/\/?$/, "/"));

export interface Page {
  objects: (_Object & { Key: string })[];
  prefixes: string[];
}

/** What is under a directory, up to a thousand at a time. Keys are sent encoded, since XML cannot hold every one. */
export async function* pagesUnder(
  directory: string,
  options: Partial<ListObjectsV2CommandInput> = {},
  start = "",
): AsyncGenerator<Page> {
  const { bucket, key } = locate(directory);
  const query = { ...bucket.named, Prefix: prefixOf(key) + start, EncodingType: "url" as const, ...options };
  let ContinuationToken: string | undefined;
  do {
    const command = new ListObjectsV2Command({ ...query, ContinuationToken });
    const page = await call(`list ${directory}`, (how) => bucket.client.send(command, how));
    const decoded = (text = ""): string =>
      page.EncodingType === "url" ? decodeURIComponent(text.replaceAll("+", " ")) : text;
    yield {
      objects: page.Contents?.map((object) => ({ ...object, Key: decoded(object.Key) })) ?? [],
      prefixes: page.CommonPrefixes?.map(({ Prefix }) => decoded(Prefix)) ?? [],
    };
    ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
  } while (ContinuationToken);
}

export async function keysUnder(directory: string): Promise<string[]> {
  return (await Array.fromAsync(pagesUnder(directory), ({ objects }) => objects.map(({ Key }) => Key))).flat();
}

export async function put(address: string, Body: string): Promise<void> {
  const { bucket, key: Key } = locate(address);
  const command = new PutObjectCommand({
    ...bucket.named,
    ...bucket.encryption,
    Key,
    Body: Buffer.from(Body),
    ContentMD5: md5Of(Body),
  });
  await call(`write ${address}`, (how) => bucket.client.send(command, how));
}

const MOST_DELETED = 1000;

/** `address` names the bucket. */
export async function deleteKeys(address: string, keys: string[]): Promise<void> {
  const { bucket } = locate(address);
  for (let start = 0; start < keys.length; start += MOST_DELETED) {
    const Objects = keys.slice(start, start + MOST_DELETED).map((Key) => ({ Key }));
    const command = new DeleteObjectsCommand({ ...bucket.named, Delete: { Objects, Quiet: true } });
    const { Errors: [first] = [] } = await call(`delete ${address}`, (how) => bucket.client.send(command, how));
    if (first) throw new StorageError(`cannot delete ${first.Key} of ${address}: ${first.Message}`);
  }
}
