// An S3 store in memory, on loopback, whose answers a test can replace. It is also an HTTP proxy that stands for any host.
import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

/** An environment in which tshell has keys, finds none of this machine's AWS or proxy settings, and looks up no name. */
export const ISOLATED = {
  ...Object.fromEntries(
    ["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY"].flatMap((name) => [name, name.toLowerCase()]).map((name) => [name, ""]),
  ),
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_ACCESS_KEY_ID: "key",
  AWS_SECRET_ACCESS_KEY: "secret",
  AWS_PROFILE: "",
  AWS_REGION: undefined,
  AWS_CONFIG_FILE: "/dev/null",
  AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
  NODE_OPTIONS: `--import ${new URL("no-dns.mjs", import.meta.url)}`,
};

const md5 = (bytes, encoding) => createHash("md5").update(bytes).digest(encoding);
const escaped = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const unescaped = (text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");

/** An array repeats its element. */
export const xml = (fields) =>
  Object.entries(fields)
    .flatMap(([name, value]) => [value ?? []].flat().map((each) => [name, each]))
    .map(([name, each]) => `<${name}>${typeof each === "object" ? xml(each) : escaped(each)}</${name}>`)
    .join("");

export const failure = (status, Code, headers = {}, more = {}) => ({
  status,
  headers,
  body: xml({ Error: { Code, Message: "as the test wishes", ...more } }),
});

function operationOf(method, key, query) {
  if (query.has("session")) return "CreateSession";
  if (query.has("uploads")) return "CreateUpload";
  if (query.has("uploadId")) return { PUT: "UploadPart", POST: "CompleteUpload", DELETE: "AbortUpload" }[method];
  if (key === "") return { GET: "List", POST: "DeleteObjects", HEAD: "HeadBucket" }[method];
  return { GET: "Get", HEAD: "Head", PUT: "Put", DELETE: "Delete" }[method];
}

async function parse(incoming) {
  const { method, headers } = incoming;
  const url = new URL(incoming.url, `http://${headers.host}`);
  const hosted = /^(.+?)\.(s3|\w+\.r2\.)/.exec(url.hostname)?.[1];
  const [, bucket, key] = /^\/([^/]*)\/?(.*)$/s.exec((hosted ? `/${hosted}` : "") + decodeURIComponent(url.pathname));
  const body = await buffer(incoming);
  const operation = operationOf(method, key, url.searchParams);
  const listed = operation === "DeleteObjects" ? [...String(body).matchAll(/<Key>(.*?)<\/Key>/gs)] : [];
  return {
    ...{ operation, bucket, key, headers, body, host: url.hostname, query: url.searchParams },
    keys: listed.map((match) => unescaped(match[1])),
    region: /Credential=[^/]*\/\d+\/([^/]+)/.exec(headers.authorization)?.[1],
    isProxied: incoming.url.startsWith("http:"),
  };
}

function list(objects, { bucket, query }) {
  const prefix = query.get("prefix") ?? "";
  const nameOf = (key) => {
    const slash = query.has("delimiter") ? key.indexOf("/", prefix.length) : -1;
    return slash < 0 ? `key ${key}` : `dir ${key.slice(0, slash + 1)}`;
  };
  const names = [...new Set([...objects.keys()].filter((key) => key.startsWith(prefix)).map(nameOf))].sort();
  // A directory bucket lists in no particular order.
  if (bucket.endsWith("--x-s3")) names.reverse();
  const from = Number(query.get("continuation-token"));
  const to = from + Number(query.get("max-keys") ?? 5);
  const page = (kind) => names.slice(from, to).flatMap((name) => (name.startsWith(kind) ? [name.slice(4)] : []));
  const Contents = page("key").map((Key) => ({ Key, Size: objects.get(Key).body.length, ETag: objects.get(Key).etag }));
  const CommonPrefixes = page("dir").map((Prefix) => ({ Prefix }));
  const more = { IsTruncated: to < names.length, NextContinuationToken: to };
  return { body: xml({ ListBucketResult: { ...more, Contents, CommonPrefixes } }) };
}

function get(objects, { key, headers }) {
  if (!objects.has(key)) return failure(404, "NoSuchKey");
  const { body, etag, metadata } = objects.get(key);
  const [, first, last] = /(\d+)-(\d+)/.exec(headers.range) ?? [];
  if (first === undefined) return { headers: { etag, ...metadata }, body };
  const range = `bytes ${first}-${last}/${body.length}`;
  return { status: 206, headers: { etag, "content-range": range }, body: body.subarray(+first, +last + 1) };
}

function operationsOn(objects, uploads) {
  const store = (key, body, metadata = {}) => void objects.set(key, { body, etag: `"${md5(body, "hex")}"`, metadata });
  const inUpload = (act) => (request) => {
    const id = request.query.get("uploadId");
    return uploads.has(id) ? act(uploads.get(id), request, id) : failure(404, "NoSuchUpload");
  };
  const Credentials = { AccessKeyId: "a", SecretAccessKey: "b", SessionToken: "c", Expiration: "2100-01-01T00:00:00Z" };
  return {
    CreateSession: () => ({ body: xml({ CreateSessionResult: { Credentials } }) }),
    HeadBucket: () => {},
    List: (request) => list(objects, request),
    Get: (request) => get(objects, request),
    Head: (request) => get(objects, request),
    Put: ({ key, body }) => store(key, body),
    Delete: ({ key }) => (objects.delete(key), { status: 204 }),
    DeleteObjects: ({ keys }) => (keys.forEach((key) => objects.delete(key)), { body: xml({ DeleteResult: {} }) }),
    CreateUpload({ headers }) {
      const UploadId = randomUUID();
      const metadata = Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith("x-amz-meta-")));
      uploads.set(UploadId, { parts: [], metadata });
      return { body: xml({ InitiateMultipartUploadResult: { UploadId } }) };
    },
    UploadPart: inUpload(({ parts }, { query, body }) => {
      parts[query.get("partNumber") - 1] = body;
      return { headers: { etag: '"part"' } };
    }),
    CompleteUpload: inUpload(({ parts, metadata }, { key }, id) => {
      store(key, Buffer.concat(parts), metadata);
      uploads.delete(id);
      return { body: xml({ CompleteMultipartUploadResult: { Key: key } }) };
    }),
    AbortUpload: inUpload((_upload, _request, id) => (uploads.delete(id), { status: 204 })),
  };
}

/** What every store refuses, and what a directory bucket does. */
function refusalOf({ operation, bucket, headers, body, query }) {
  const digest = headers["content-md5"];
  if (!bucket.endsWith("--x-s3")) return digest && digest !== md5(body, "base64") && failure(400, "InvalidDigest");
  if (digest) return failure(501, "NotImplemented");
  return operation === "List" && !/(^|\/)$/.test(query.get("prefix") ?? "") && failure(400, "InvalidRequest");
}

/** All buckets hold the same objects. */
export async function imitateS3() {
  const [objects, uploads] = [new Map(), new Map()];
  const operations = operationsOn(objects, uploads);
  const s3 = {
    objects,
    uploads,
    requests: [],
    port: 0,
    /** Gives the answer, or "drop" or "silence". `serve` does what a sound store would, and gives its answer. */
    answer: (_request, serve) => serve(),
    put: (key, text) => operations.Put({ key, body: Buffer.from(text) }),
    reset() {
      for (const each of [objects, uploads]) each.clear();
      Object.assign(s3, { requests: [], answer: (_request, serve) => serve() });
    },
    close: () => void server.close().closeAllConnections(),
  };
  const server = createServer(async (incoming, response) => {
    const request = await parse(incoming).catch(() => undefined);
    if (!request) return;
    s3.requests.push({ ...request, body: undefined, size: request.body.length });
    const answer = s3.answer(request, () => refusalOf(request) || (operations[request.operation](request) ?? {}));
    if (answer === "drop") return void incoming.socket.destroy();
    if (answer === "silence") return;
    const { status = 200, headers = {}, body = "" } = answer;
    response.writeHead(status, { ...headers, "content-length": Buffer.byteLength(body) }).end(body);
  });
  server.on("connect", ({ url, headers }, socket) => {
    s3.requests.push({ operation: "CONNECT", host: url, headers });
    socket.on("error", () => {}).end("HTTP/1.1 407 Proxy Authentication Required\r\n\r\n");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  s3.port = server.address().port;
  return s3;
}
