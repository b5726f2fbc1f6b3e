// Requests about a bucket's objects.
import { createHash } from "node:crypto";
import {
  type _Object,
  HeadObjectCommand,
  type HeadObjectCommandOutput,
  ListObjectsV2Command,
  type ListObjectsV2CommandInput,
  PutObjectCommand,
} from "@aws-sdk/client-s3";
import { type Bucket, locate } from "./bucket";
import { call } from "./requests";

export const md5Of = (bytes: Uint8Array | string): string => createHash("md5").update(bytes).digest("base64");

/** A directory bucket takes no MD5. There the request's signature, which covers its body, is the only check. */
export const checksumOf = (bucket: Bucket, bytes: Uint8Array): { ContentMD5?: string } =>
  bucket.isDirectoryBucket ? {} : { ContentMD5: md5Of(bytes) };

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
    const page = await call("list", directory, (client, how) =>
      client.send(new ListObjectsV2Command({ ...query, ContinuationToken }), how),
    );
    const decoded = (text = ""): string =>
      page.EncodingType === "url" ? decodeURIComponent(text.replaceAll("+", " ")) : text;
    yield {
      objects: page.Contents?.map((object) => ({ ...object, Key: decoded(object.Key) })) ?? [],
      prefixes: page.CommonPrefixes?.map(({ Prefix }) => decoded(Prefix)) ?? [],
    };
    ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
  } while (ContinuationToken);
}

export async function objectsUnder(directory: string): Promise<Page["objects"]> {
  return (await Array.fromAsync(pagesUnder(directory))).flatMap(({ objects }) => objects);
}

export const keysUnder = async (directory: string): Promise<string[]> =>
  (await objectsUnder(directory)).map(({ Key }) => Key);

export function head(address: string): Promise<HeadObjectCommandOutput> {
  const { bucket, key: Key } = locate(address);
  return call("read", address, (client, how) => client.send(new HeadObjectCommand({ ...bucket.named, Key }), how));
}

export async function put(address: string, text: string): Promise<void> {
  const { bucket, key: Key } = locate(address);
  const Body = Buffer.from(text);
  const object = { ...bucket.named, ...bucket.encryption, ...checksumOf(bucket, Body), Key, Body };
  await call("write", address, (client, how) => client.send(new PutObjectCommand(object), how));
}
