// S3's faults and variants, on an imitation. test/services/s3.test.ts has a real server.
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeEach, describe, expect, test } from "vitest";
import { conf } from "./servers";
import { fileSystemContract } from "../support/file-system-contract";
import { closedPort } from "../support/relay";
import { failure, imitateS3, ISOLATED, xml } from "../support/s3-imitation";
import { CASE_FILES, prompt, tshell } from "../support/shell";
import { byStrength } from "../support/strength";

const s3 = await imitateS3();
afterAll(() => s3.close());
const env = { ...ISOLATED, AWS_ENDPOINT_URL: `http://127.0.0.1:${s3.port}` };
const byName = { ...env, AWS_ENDPOINT_URL: `http://s3.store.test:${s3.port}` };
const shell = prompt(conf({ "spark.tshell.store.attempts": 3 }), { env: byName });
const { error, json } = shell;

const keys = () => [...s3.objects.keys()].sort();
const sent = (operation) => s3.requests.filter((request) => request.operation === operation);
const save = (lines) =>
  error(`P(${JSON.stringify(lines)}, ${lines.length}).saveAsTextFile("s3a://shop/out", { overwrite: true })`);
const read = (path = "out") => json(`sc.textFile("s3a://shop/${path}").collect()`);
const on = (pattern, answer) => {
  s3.answer = (request, serve) => (pattern.test(request.operation) ? answer(request, serve) : serve());
};

function withOldOutput() {
  s3.reset();
  for (const index of [0, 1, 2]) s3.put(`out/part-0000${index}`, "old\n");
  s3.put("out/_SUCCESS", "");
}
const OLD = ["out/_SUCCESS", "out/part-00000", "out/part-00001", "out/part-00002"];
const NEW = OLD.slice(0, 3);

async function expectOverwrite(context = "") {
  expect(await save(["a", "b"]), context).toBe("");
  expect([keys(), await read()], context).toEqual([NEW, ["a", "b"]]);
}

describe("a directory bucket", () => fileSystemContract("s3a://shop--usw2-az1--x-s3/contract", shell));

describe("a Delta table", () => {
  const ids = (path) => `sc.load("s3a://shop/${path}").map(r => r.id).collect()`;

  beforeEach(() => {
    s3.reset();
    for (const key of globSync("orders/*/*", { cwd: CASE_FILES })) s3.put(key, readFileSync(join(CASE_FILES, key)));
  });

  test("is read from its root and from inside", async () => {
    expect(await json(`[${ids("orders")}, ${ids("orders/country=NO")}]`)).toEqual([
      [4, 1, 3],
      [1, 3],
    ]);
  });

  test("is not taken for plain files when the store fails to answer for its log", async () => {
    s3.answer = (request, serve) => (request.key.endsWith("_delta_log") ? failure(503, "SlowDown") : serve());
    expect(await error(ids("orders/country=NO"))).toMatch(/^error: .*cannot .*_delta_log/);
  });

  test("may name files of its own store in full, but no local one", async () => {
    const commit = (path) =>
      s3.put(`orders/_delta_log/${"2".padStart(20, "0")}.json`, JSON.stringify({ remove: { path } }));
    commit(`s3://shop/${keys().find((key) => key.includes("=FR"))}`);
    expect(await json(ids("orders"))).toEqual([1, 3]);
    commit("file:/data/a.parquet");
    expect(await error(ids("orders"))).toMatch(/is not on the local disk, but its log names the local file/);
  });
});

describe("an overwrite", () => {
  beforeEach(withOldOutput);

  const perKey = (Code, keys) => ({ body: xml({ DeleteResult: { Error: keys.map((Key) => ({ Key, Code })) } }) });
  const FAULTS = {
    "a dropped request": () => "drop",
    "a lost answer": (_request, serve) => (serve(), "drop"),
    "500 after the work is done": (_request, serve) => (serve(), failure(500, "InternalError")),
    SlowDown: () => failure(503, "SlowDown"),
    "an error inside 200": ({ operation, keys }) =>
      operation === "DeleteObjects"
        ? perKey("InternalError", keys)
        : failure(operation === "CompleteUpload" ? 200 : 500, "InternalError"),
  };

  describe.each(["CompleteUpload", "DeleteObjects"])("outlasts, at each %s,", (operation) => {
    test.each(Object.keys(FAULTS))("%s", async (fault) => {
      const seen = new Set();
      on(new RegExp(operation), (request, serve) => {
        const what = `${request.key} ${request.keys}`;
        return seen.has(what) ? serve() : (seen.add(what), FAULTS[fault](request, serve));
      });
      await expectOverwrite();
      expect([seen.size > 1, s3.uploads.size]).toEqual([true, 0]);
    });
  });

  test("outlasts any two faults at any requests", async () => {
    await expectOverwrite();
    const place = fc.nat(s3.requests.findLastIndex(({ operation }) => operation === "DeleteObjects"));
    const faults = fc.array(fc.tuple(place, fc.constantFrom(...Object.keys(FAULTS))), { minLength: 2, maxLength: 2 });
    for (const chosen of fc.sample(faults, { seed: 15, numRuns: byStrength(6, 60), unbiased: true })) {
      withOldOutput();
      const at = new Map(chosen);
      s3.answer = (request, serve) => FAULTS[at.get(s3.requests.length - 1)]?.(request, serve) ?? serve();
      await expectOverwrite(JSON.stringify(chosen));
    }
  });

  test("does not take the old object for an upload that has vanished, and leaves the old output as it was", async () => {
    on(/CompleteUpload/, () => failure(404, "NoSuchUpload"));
    expect(await save(["a", "b"])).toMatch(/part-0000\d: the store no longer has its upload/);
    expect([keys(), await read(), s3.uploads.size]).toEqual([OLD, ["old", "old", "old"], 0]);
  });

  test("that stops half way keeps its uploads, and the mixture is not read", async () => {
    on(/CompleteUpload/, ({ key }, serve) => (key.endsWith("1") ? failure(500, "InternalError") : serve()));
    expect(await save(["a", "b"])).toMatch(
      /InternalError.* both old and new parts.* uploads of the new parts are kept/,
    );
    expect(s3.uploads.size).toBe(1);
    for (const path of ["out", "out/part-*", "o*/*", "**"]) {
      expect(await error(`sc.textFile("s3a://shop/${path}").count()`)).toMatch(/out may hold both old and new parts/);
    }
    s3.answer = (_request, serve) => serve();
    expect(await save(["c"])).toMatch(/^warning: .*unfinished/);
    expect(await read()).toEqual(["c"]);
  });

  test("works on a store that wants an MD5 and knows no other checksum", async () => {
    on(/DeleteObjects/, ({ headers }, serve) =>
      headers["content-md5"] && !/checksum/.test(Object.keys(headers).join())
        ? serve()
        : failure(400, "InvalidRequest"),
    );
    await expectOverwrite();
    expect(sent("Delete")).toEqual([]);
  });

  test("works on a store that deletes only one key at a time", async () => {
    on(/DeleteObjects/, () => failure(501, "NotImplemented"));
    await expectOverwrite();
  });

  test.each([
    ["each key", ({ keys }) => perKey("AccessDenied", keys)],
    ["the request", () => failure(403, "AccessDenied")],
  ])("by a writer who is denied %s of a deletion is refused at once, but a new save works", async (_, denial) => {
    on(/^Delete/, denial);
    expect(await save(["a"])).toMatch(/^error: cannot delete s3a:\/\/shop\/out: access is denied/);
    expect([keys(), sent("CreateUpload")]).toEqual([OLD, []]);
    s3.objects.clear();
    expect(await save(["a", "b"])).toMatch(
      /^warning: \S+out is saved, but its working files are left: .*denied[^\n]*$/,
    );
    expect([keys().filter((key) => key.startsWith("out")), await read()]).toEqual([NEW, ["a", "b"]]);
  });
});

/** Reads an object in a new tshell that has these `fs.s3a.` keys and variables, and gives all that it prints. */
async function readWith(settings, variables = {}, code = 'sc.textFile("s3a://shop/hello").first()') {
  const flags = Object.entries(settings).flatMap(([key, text]) => ["--conf", `spark.hadoop.fs.s3a.${key}=${text}`]);
  const { out, err } = await tshell([...conf({ "spark.tshell.store.attempts": 2 }), ...flags, "-e", code], {
    env: { ...env, ...variables },
  });
  return out + err;
}

const withHello = () => (s3.reset(), void s3.put("hello", "hello\n"));
const PROXY = { "proxy.host": "127.0.0.1", "proxy.port": s3.port, "connection.ssl.enabled": false };

describe("requests", () => {
  beforeEach(withHello);

  const impatient = prompt(["--master", "local", ...conf({ "spark.tshell.store.timeoutMS": 500 })], { env });

  test.each(["Head", "Get"])("an unanswered %s is made five times", async (operation) => {
    // The first request of a thread is slow to leave, so one that is answered goes before.
    await impatient.json('sc.textFile("s3a://shop/hello").first()');
    s3.reset();
    s3.put("unanswered", "text");
    on(new RegExp(`^${operation}$`), () => "silence");
    expect(await impatient.error('sc.textFile("s3a://shop/unanswered").first()')).toMatch(/no answer in 0.5 s/);
    expect(sent(operation).length).toBe(5);
  });

  test("a clock that is wrong is put right", async () => {
    const now = new Date(Date.now() + 864e5);
    const today = now.toISOString().slice(0, 10).replaceAll("-", "");
    s3.answer = ({ headers }, serve) =>
      headers["x-amz-date"] >= today ? serve() : failure(403, "RequestTimeTooSkewed", { date: now.toUTCString() });
    expect(await readWith({})).toBe("hello\n");
  });
});

describe("the region", () => {
  beforeEach(withHello);
  const regions = () => [...new Set(s3.requests.map(({ region }) => region))];

  test("comes from the endpoint's name, unless it is given", async () => {
    const named = prompt([], { env: { ...env, AWS_REGION: "ca-central-1" } });
    for (const [endpoint, region, given = ""] of [
      ["s3.eu-west-1.amazonaws.com", "eu-west-1"],
      ["http://s3-ap-southeast-2.amazonaws.com/", "ap-southeast-2"],
      ["s3-fips.dualstack.us-gov-east-1.amazonaws.com", "us-gov-east-1"],
      ["s3.cn-north-1.amazonaws.com.cn", "cn-north-1"],
      ["bucket.vpce-1a2b-3c4d.s3.us-west-2.vpce.amazonaws.com", "us-west-2"],
      ["s3.eu-west-1.amazonaws.com", "eu-west-3", "eu-west-3"],
      ["s3.eu-west-9.store.test", "ca-central-1"],
    ]) {
      s3.requests = [];
      const settings = JSON.stringify({ ...PROXY, endpoint, "endpoint.region": given });
      await named.value(
        `Object.entries(${settings}).forEach(([k, v]) => sc.hadoopConfiguration.set("fs.s3a." + k, "" + v))`,
      );
      s3.answer = (request, serve) => ((request.key = "hello"), serve());
      expect([await named.json('sc.textFile("s3a://shop/hello").first()'), regions()]).toEqual(["hello", [region]]);
    }
  });

  const header = { "x-amz-bucket-region": "af-south-1" };
  test.each([
    ["a redirect", () => failure(301, "PermanentRedirect", header)],
    ["a 400 that names it", () => failure(400, "IllegalLocationConstraintException", header)],
    [
      "asking about the bucket, after a bare 400",
      ({ operation }) => failure(400, "IllegalLocationConstraintException", operation === "HeadBucket" ? header : {}),
    ],
  ])("is learnt from %s, and kept", async (_, wrong) => {
    s3.answer = (request, serve) =>
      request.region === "af-south-1" && request.host === "shop.s3.af-south-1.amazonaws.com" ? serve() : wrong(request);
    const code = 'sc.parallelize([1], 1).saveAsTextFile("s3a://shop/out"); sc.textFile("s3a://shop/out").first()';
    expect(await readWith({ ...PROXY, endpoint: "s3.amazonaws.com" }, {}, code)).toBe("1\n");
    expect(s3.requests.filter(({ region }) => region !== "af-south-1").length).toBeLessThan(7);
  });

  test("is named if the endpoint is another region's", async () => {
    s3.answer = () => failure(301, "PermanentRedirect", header);
    expect(await readWith({ ...PROXY, endpoint: "s3.eu-west-1.amazonaws.com" })).toMatch(
      /the bucket is in the region af-south-1, which the endpoint does not serve/,
    );
  });
});

describe("a proxy", () => {
  beforeEach(withHello);
  const endpoint = { endpoint: `http://s3.store.test:${s3.port}` };
  const ways = () => [...new Set(s3.requests.map(({ isProxied }) => isProxied))];

  test("of Hadoop's keys carries every request, large uploads too, with its login", async () => {
    const login = { "proxy.username": "me", "proxy.password": "p@ss:%" };
    const code =
      'sc.parallelize(["x".repeat(3e6)], 1).saveAsTextFile("s3a://shop/out"); sc.textFile("s3a://shop/out").first().length';
    expect(await readWith({ ...PROXY, ...login, ...endpoint }, { NO_PROXY: "*" }, code)).toBe("3000000\n");
    const logins = new Set(s3.requests.map(({ headers }) => headers["proxy-authorization"]));
    expect([ways(), ...logins]).toEqual([[true], `Basic ${btoa("me:p@ss:%")}`]);
  });

  test.each([
    [endpoint, "ore.test", true],
    [endpoint, "other.test, store.test", false],
    [{}, "", false],
  ])("of the environment, with %j and NO_PROXY=%s, is used: %s", async (settings, NO_PROXY, isUsed) => {
    expect([await readWith(settings, { http_proxy: `127.0.0.1:${s3.port}`, NO_PROXY }), ways()]).toEqual([
      "hello\n",
      [isUsed],
    ]);
  });

  test("in HTTPS_PROXY is asked for a tunnel, and its refusal is told without the password", async () => {
    const HTTPS_PROXY = `http://me:hidden@127.0.0.1:${s3.port}`;
    expect(await readWith({ endpoint: "s3.store.test" }, { HTTPS_PROXY })).toMatch(/^(?![^]*hidden).*407 Proxy Auth/);
    expect(s3.requests[0]).toMatchObject({ operation: "CONNECT", host: "shop.s3.store.test:443" });
  });

  test("that is down or half described is an error", async () => {
    expect(await readWith({ ...PROXY, "proxy.port": await closedPort() })).toMatch(
      /the proxy 127.0.0.1:\d+ cannot be reached: the connection was refused/,
    );
    expect(await readWith({ ...PROXY, "proxy.username": "me" })).toMatch(/go together, but only one is set/);
  });
});
