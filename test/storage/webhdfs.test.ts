// What one real NameNode with one DataNode cannot show, on an imitation. test/services/hdfs.test.ts has the real ones.
import { once } from "node:events";
import { createServer } from "node:http";
import { posix } from "node:path";
import { buffer } from "node:stream/consumers";
import { afterAll, beforeEach, expect, test } from "vitest";
import { conf } from "../services/servers";
import { closedPort } from "../support/relay";
import { ISOLATED } from "../support/s3-imitation";
import { prompt } from "../support/shell";

/** A directory's content is null. */
const tree = new Map();
const under = (path) => [...tree.keys()].filter((each) => `${each}/`.startsWith(`${path}/`));
const remote = (status, exception, message) => [status, { RemoteException: { exception, message } }];
const STANDBY = remote(403, "StandbyException", "Operation category READ is not supported in state standby");

const statusOf = (path) => ({
  pathSuffix: posix.basename(path),
  type: tree.get(path) ? "FILE" : "DIRECTORY",
  length: tree.get(path)?.length ?? 0,
  modificationTime: 1,
  blockSize: 2 ** 27,
});

/** As on a NameNode from before LISTSTATUS_BATCH. */
const OPERATIONS = {
  GETFILESTATUS: (path) =>
    tree.has(path) ? [200, { FileStatus: statusOf(path) }] : remote(404, "FileNotFoundException", path),
  LISTSTATUS(path) {
    const children = [...tree.keys()].filter((each) => each !== path && posix.dirname(each) === path);
    return [200, { FileStatuses: { FileStatus: children.map(statusOf) } }];
  },
  OPEN: (path, query) => [200, tree.get(path).subarray(+query.offset, +query.offset + +query.length)],
  CREATE: (path, _query, body) => (tree.set(path, body), [201, {}]),
  APPEND: (path, _query, body) => (tree.set(path, Buffer.concat([tree.get(path), body])), [200, {}]),
  MKDIRS: (path) => (tree.set(path, null), [200, { boolean: true }]),
  DELETE: (path) => (under(path).forEach((each) => tree.delete(each)), [200, { boolean: true }]),
  RENAME(path, { destination }) {
    for (const each of under(path)) tree.set(destination + each.slice(path.length), tree.get(each)).delete(each);
    return [200, { boolean: true }];
  },
};

/** `instead` may give another answer, or "drop". */
async function nameNode() {
  const node = { address: "", heard: [], instead: (_query, _body) => undefined };
  const server = createServer(async (request, response) => {
    const url = new URL(request.url, `http://${node.address}`);
    const [path, query] = [url.pathname.slice("/webhdfs/v1".length), Object.fromEntries(url.searchParams)];
    const body = await buffer(request);
    node.heard.push(query.op);
    const other = node.instead(query, body);
    if (other === "drop") return void request.socket.destroy();
    if (!other && /CREATE|APPEND/.test(query.op) && !query.data) {
      return void response.writeHead(307, { location: `${url}&data=true` }).end();
    }
    const unknown = remote(400, "IllegalArgumentException", 'Invalid value for webhdfs parameter "op"');
    const [status, answer] = other ?? OPERATIONS[query.op]?.(path, query, body) ?? unknown;
    response.writeHead(status).end(Buffer.isBuffer(answer) ? answer : JSON.stringify(answer));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  afterAll(() => void server.close());
  return Object.assign(node, { address: `127.0.0.1:${server.address().port}` });
}

const [first, second] = [await nameNode(), await nameNode()];
const root = `webhdfs://${first.address}`;
const { error, json, value } = prompt(
  conf({
    "spark.tshell.store.attempts": 3,
    "spark.hadoop.dfs.ha.namenodes.service.test": "down, a, b",
    "spark.hadoop.dfs.namenode.http-address.service.test.down": `127.0.0.1:${await closedPort()}`,
    "spark.hadoop.dfs.namenode.http-address.service.test.a": first.address,
    "spark.hadoop.dfs.namenode.http-address.service.test.b": second.address,
  }),
  { env: { NODE_OPTIONS: ISOLATED.NODE_OPTIONS } },
);

beforeEach(() => {
  tree.clear();
  tree.set("/", null).set("/in.txt", Buffer.from("hello\n"));
  for (const node of [first, second]) Object.assign(node, { heard: [], instead: () => undefined });
});

test("a server without LISTSTATUS_BATCH is listed", async () => {
  expect(await json(`sc.textFile("${root}/in.*").collect()`)).toEqual(["hello"]);
  expect(first.heard).toContain("LISTSTATUS");
});

const LINES = 36_000;
const saveLarge = () =>
  value(`sc.range(0, ${LINES}, 1, 1).map(n => String(n).padEnd(999)).saveAsTextFile("${root}/out")`);
const LARGE = Buffer.from(Array.from({ length: LINES }, (_, n) => `${String(n).padEnd(999)}\n`).join(""));

test("a large file is appended to where that is allowed", async () => {
  await saveLarge();
  expect([tree.get("/out/part-00000").equals(LARGE), first.heard.includes("APPEND")]).toEqual([true, true]);
});

test("a large erasure-coded file is written whole, even if that request is dropped once", async () => {
  let drops = 0;
  first.instead = ({ op, data }, body) => {
    if (op === "CREATE" && body.length === LARGE.length && drops++ === 0) return "drop";
    if (op !== "APPEND" || !data) return undefined;
    return remote(400, "UnsupportedOperationException", "Append on EC file without new block is not supported");
  };
  await saveLarge();
  expect([tree.get("/out/part-00000").equals(LARGE), drops]).toEqual([true, 2]);
});

test.each([
  ["plainly", STANDBY],
  [
    "to a token",
    remote(403, "SecurityException", "Failed to obtain user group information: InvalidToken: StandbyException"),
  ],
])("a NameNode that says %s that it is on standby is asked again", async (_, standby) => {
  first.instead = () => (first.heard.length < 3 ? standby : undefined);
  expect(await json(`sc.textFile("${root}/in.txt").first()`)).toBe("hello");
  first.instead = () => standby;
  expect(await error(`sc.textFile("${root}/in.txt").first()`)).toMatch(/is on standby; name the active one/);
});

test("a name service is followed to its active NameNode, also through a failover in mid-save", async () => {
  const hasFailedOver = () => second.heard.includes("RENAME");
  first.instead = () => (hasFailedOver() ? undefined : STANDBY);
  second.instead = () => (hasFailedOver() ? STANDBY : undefined);
  await value('sc.textFile("webhdfs://service.test/in.txt", 1).saveAsTextFile("webhdfs://service.test/out")');
  expect(await json('sc.textFile("webhdfs://me@service.test/out").collect()')).toEqual(["hello"]);
  expect([second.heard.includes("CREATE"), first.heard.includes("RENAME")]).toEqual([true, true]);
});
