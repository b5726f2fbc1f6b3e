// The file systems that need no server but one of Node's own. test/services has the others.
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { conf } from "./servers";
import { fileSystemContract } from "../support/file-system-contract";
import { closedPort, relay } from "../support/relay";
import { folder, prompt, ROOT, start, tshell, until } from "../support/shell";

const cwd = folder();
const shell = prompt(["--conf", "spark.tshell.store.timeoutMS=4000"], { cwd });
const { data, error, json, value } = shell;

describe("the local disk", () => fileSystemContract(join(cwd, "root"), shell));

describe("HTTP", async () => {
  const lines = Buffer.from(Array.from({ length: 400_000 }, (_, index) => `${index}\n`).join(""));
  const files = { lines, "lines.gz": gzipSync(lines), empty: Buffer.alloc(0) };
  const requests = [];
  let edition = 0;
  let [closedUntil, early] = [0, 0];
  let written = new Date();

  /** A path's first part says how the server behaves. */
  const server = createServer((request, response) => {
    const [, manner, name] = /^\/(\w+)\/([^?]*)/.exec(request.url);
    requests.push(request.headers.range);
    if (manner === "moved") return response.writeHead(302, { location: `/ranges/${name}` }).end();
    if (manner === "busy" && requests.length % 2) return response.writeHead(503).end();
    if (manner === "private" && request.headers.authorization !== `Basic ${btoa("me:right")}`)
      return response.writeHead(401).end();
    if (manner === "closed") return response.writeHead(503, { "retry-after": 3600 }).end();
    if (manner.startsWith("limited") && !(closedUntil > 0 && Date.now() >= closedUntil)) {
      if (closedUntil > 0) early++;
      closedUntil ||= Date.now() + 1000;
      // Its clock is a day behind ours.
      const [date, later] = [0, 1000].map((more) => new Date(closedUntil - 864e5 + more).toUTCString());
      return response.writeHead(429, { date, "retry-after": manner === "limited" ? 1 : later }).end();
    }
    if (name === "missing") return response.writeHead(404).end();
    const body = files[name] ?? readFileSync(join(cwd, name));
    if (manner === "chunked") return (response.write(body), response.end());
    if (manner === "packed") return response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(body));
    const [, first, last] = (!manner.startsWith("whole") && /(\d+)-(\d+)/.exec(request.headers.range)) || [];
    const etag = `"${manner === "changing" && first > 1e6 ? ++edition : edition}"`;
    if (manner === "rewritten" && first > 1e6) written = new Date(+written + 1000);
    const date = /now$/.test(manner) ? new Date() : manner === "rewritten" && written;
    const identity = date ? { "last-modified": date.toUTCString() } : { etag };
    if (first === undefined) return response.writeHead(200, { ...identity, "content-length": body.length }).end(body);
    if (first >= body.length) return response.writeHead(416).end();
    const part = body.subarray(+first, +last + 1);
    response
      .writeHead(206, {
        ...identity,
        "content-length": part.length,
        "content-range": `bytes ${first}-${+first + part.length - 1}/${body.length}`,
      })
      .end(part);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const way = await relay(server.address().port);
  afterAll(() => void (way.close(), server.close()));
  const site = `http://127.0.0.1:${way.port}`;
  const inOrder = (path) =>
    `(r => [r.getNumPartitions(), r.zipWithIndex().filter(([l, i]) => +l === i).count(), r.count()])(sc.textFile("${path}", 4))`;

  test.each([
    ["ranges/lines", 4],
    ["moved/lines", 4],
    ["whole/lines", 1],
    ["chunked/lines", 4],
    ["packed/lines", 4],
    ["ranges/lines.gz?a=1,2", 1],
  ])("%s is read in %i partitions", async (path, partitions) => {
    expect(await data(inOrder(`${site}/${path}`))).toEqual({ value: [partitions, 400_000, 400_000], err: "" });
  });

  test("each split asks for its own range, and a busy server is asked again", async () => {
    requests.length = 0;
    expect(
      await json(`[sc.textFile("${site}/ranges/lines", 4).count(), sc.textFile("${site}/ranges/empty").count()]`),
    ).toEqual([400_000, 0]);
    const asked = requests.reduce(
      (sum, range) => sum + 1 + range.match(/\d+/g).reduce((first, last) => last - first),
      0,
    );
    expect(asked / lines.length).toBeLessThan(1.25);
    expect(await json(`sc.textFile("${site}/busy/lines", 1).first()`)).toBe("0");
  });

  test.each(["Text", "Object", "Sequence", "Csv", "Json", "Parquet", "Avro"])(
    "%s is read, with ranges and without",
    async (format) => {
      await value(`sc.range(0, 20000, 1, 1).map(n => [n, n]).saveAs${format}File("${format}")`);
      const name = `${format}/part-00000${/Csv|Json|Parquet|Avro/.test(format) ? `.${format.toLowerCase()}` : ""}`;
      const reader = `${format.toLowerCase()}File`;
      expect(
        await json(`["ranges", "whole"].map(way => sc.${reader}(\`${site}/\${way}/${name}\`, 3).count())`),
      ).toEqual([20_000, 20_000]);
    },
  );

  test.each(["deltas.arrow", "replaced.arrows"])("%s is read, with ranges and without", async (name) => {
    cpSync(join(ROOT, "test/fixtures/arrow", name), join(cwd, name));
    const paths = JSON.stringify([`${site}/ranges/${name}`, `${site}/whole/${name}`, name]);
    const [ranged, whole, local] = await json(`${paths}.map(path => sc.load(path, 3).collect())`);
    expect([local.length > 0, ranged, whole]).toEqual([true, local, local]);
  });

  test("a Delta table is read from an archive", async () => {
    cpSync(join(ROOT, "test/fixtures/delta/typed.zip"), join(cwd, "typed.zip"));
    const [remote, local] = await json(
      `["${site}/ranges/typed.zip", "typed.zip"].map(p => sc.deltaTable(p).collect())`,
    );
    expect([remote.length, remote]).toEqual([3, local]);
  });

  test("an archive is a directory", async () => {
    cpSync(join(ROOT, "test/fixtures/packed"), join(cwd, "packed"), { recursive: true });
    const [remote, local] = await json(
      `["${site}/ranges/packed/tree.zip", "packed/tree.zip"].map(p => sc.textFile(p).collect())`,
    );
    expect([remote.length > 0, remote]).toEqual([true, local]);
  });

  test.each(["ranges/lines", "ranges/lines.gz"])("%s comes whole through dropped connections", async (path) => {
    Object.assign(way, { dropEvery: 400_000, drops: 0 });
    const [, ...counts] = await json(inOrder(`${site}/${path}`)).finally(() => (way.dropEvery = Infinity));
    expect([counts, way.drops > 2]).toEqual([[400_000, 400_000], true]);
  });

  test("a file that changes under a job fails it", async () => {
    expect(await error(`sc.textFile("${site}/changing/lines", 4).count()`)).toMatch(
      /lines changed while the job read it/,
    );
  });

  test.each(["now", "wholenow"])("a date that is only the time of the answer is no change: %s", async (manner) => {
    const slowly = "(lines => { for (const end = Date.now() + 1100; Date.now() < end; ); return lines })";
    const rdd = `sc.textFile("${site}/${manner}/lines", 3)`;
    expect(await json(`${rdd}.mapPartitionsWithIndex((i, ls) => i < 2 ? ${slowly}(ls) : ls).count()`)).toBe(400_000);
  });

  test("the date of a file that has just been written still tells of a change", async () => {
    written = new Date();
    expect(await error(`sc.textFile("${site}/rewritten/lines", 4).count()`)).toMatch(/changed while the job read it/);
  });

  test.each(["limited", "limitedByDate"])("Retry-After is waited for: %s", async (manner) => {
    [closedUntil, early] = [0, 0];
    expect([await json(`sc.textFile("${site}/${manner}/lines").first()`), early]).toEqual(["0", 0]);
  });

  test("a server that asks for an hour's pause is reported", async () => {
    expect(await error(`sc.textFile("${site}/closed/lines").count()`)).toMatch(
      /503 Service Unavailable, and asks to be tried again in 3600 s/,
    );
  });

  test("a login in the address is used, and never shown", async () => {
    const at = (password) => `"${site.replace("//", `//me:${password}@`)}/private/lines?token=hidden"`;
    expect(await json(`sc.textFile(${at("right")}).first()`)).toBe("0");
    const { out, err } = await shell.type(
      `const secret = sc.textFile(${at("hidden")}); secret.toDebugString()\nsecret.count()\nsc.textFile(${at("hidden")}).count()`,
    );
    expect(err).toMatch(/cannot read http:\/\/me:\*+@.*: 401 Unauthorized/);
    expect(out + err).not.toContain("hidden");
  });

  test("what cannot work says why", async () => {
    expect(await error(`sc.textFile("${site}/ranges/missing").count()`)).toMatch(
      /Input path does not exist: http:.*missing/,
    );
    expect(await error(`P([1]).saveAsTextFile("${site}/ranges/out")`)).toMatch(/can only be read/);
    expect(await error(`sc.textFile("http://127.0.0.1:${await closedPort()}/x").count()`)).toMatch(
      /the connection was refused/,
    );
  });

  test("a silent server is given up on, and Ctrl-C does not wait for that", async () => {
    const silent = Object.assign(await relay(server.address().port), { isSilent: true });
    const args = ["-e", `sc.textFile("http://127.0.0.1:${silent.port}/ranges/lines").count()`];
    const waiting = start(["--conf", "spark.tshell.store.timeoutMS=600000", ...args]);
    await until(() => silent.heard !== "");
    waiting.kill("SIGINT");
    expect((await waiting.ended).status).toBe(130);
    silent.heard = "";
    const impatient = conf({ "spark.tshell.store.timeoutMS": 500, "spark.tshell.store.attempts": 3 });
    expect((await tshell([...impatient, ...args])).err).toMatch(/cannot read http:.*: no answer in 0.5 s/);
    expect(silent.heard.match(/GET /g).length).toBe(3);
    silent.close();
  });
});

test.each([
  [{ JAVA_HOME: cwd }, /JAVA_HOME is .*, which has no bin\/java/],
  [{ JAVA_HOME: "", PATH: folder() }, /this needs Java: install a runtime/],
  [
    { JAVA_HOME: folder({ "bin/java": "" }), SPARK_HOME: "", PATH: folder() },
    /run pip install pyspark, or set SPARK_HOME/,
  ],
])("with no JVM to be had, what needs one says what to install: case %#", async (variables, message) => {
  const assignments = Object.entries(variables).map(([name, text]) => `${name}=${text}`);
  const input = `sc.textFile("hdfs://127.0.0.1:${await closedPort()}/a").count()\nsc.range(0, 3).count()`;
  const { out, err } = await tshell([], { input, shell: `${assignments.join(" ")} "${process.execPath}" "$@"` });
  expect([out, err]).toEqual(["res0: number = 3\n", expect.stringMatching(message)]);
});

test("a save does not take the place of a whole file system", async () => {
  const code = `sc.range(0, 1).saveAsTextFile("webhdfs://127.0.0.1:${await closedPort()}", { overwrite: true })`;
  expect((await tshell(["-e", code])).err).toMatch(/is a whole file system; save to a directory in it/);
});
