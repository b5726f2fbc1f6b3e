import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { fileSystemContract } from "../support/file-system-contract";
import { closedPort, relay } from "../support/relay";
import { imitateS3, ISOLATED } from "../support/s3-imitation";
import { folder, prompt, start, tshell, until } from "../support/shell";
import { ensure } from "./install";
import { verifyPage } from "./pages";
import { conf, S3_ENDPOINT, S3_ENV, s3Client, serve, unique } from "./servers";

const Bucket = unique("bucket");
const root = `s3a://${Bucket}`;
const [s3, way] = [await s3Client(), await relay(9000)];
const env = { ...S3_ENV, AWS_ENDPOINT_URL: `http://127.0.0.1:${way.port}` };
const shell = prompt(conf({ "spark.hadoop.fs.s3a.multipart.size": "5M" }), { env });
const { data, error, json, value } = shell;

const keys = async (Prefix) =>
  (await s3.listObjectsV2({ Bucket, Prefix })).Contents?.filter(({ Key }) => !Key.endsWith("/")).map(
    ({ Key }) => Key,
  ) ?? [];
const uploads = async () => (await s3.listMultipartUploads({ Bucket })).Uploads ?? [];
const LARGE = 'sc.range(0, 1e6, 1, 1).map(n => String(n).padStart(15, "0"))';

beforeAll(async () => {
  const stop = await serve("s3");
  await s3.createBucket({ Bucket });
  await s3.putObject({ Bucket, Key: "hello.txt", Body: "hello\n", ACL: "public-read" });
  return stop;
});
afterAll(() => way.close());

describe("the contract", () => fileSystemContract(`${root}/contract`, shell));

test("the manual's page", async () => {
  await s3.createBucket({ Bucket: "shop" }).catch(() => {});
  await verifyPage("s3", [], S3_ENV);
});

test("more than a thousand keys are all listed", async () => {
  for (let start = 0; start < 1100; start += 20)
    await Promise.all(
      Array.from({ length: 20 }, (_, at) =>
        s3.putObject({ Bucket, Key: `many/${start + at}.txt`, Body: `${start + at}` }),
      ),
    );
  expect(await json(`sc.textFile("s3://${Bucket}/many").map(Number).sum()`)).toBe((1099 * 1100) / 2);
  expect(await json(`sc.textFile("s3n://${Bucket}/many/10?9.*").count()`)).toBe(10);
});

test("a large part goes up in pieces, and _SUCCESS comes last", async () => {
  way.heard = "";
  await value(`${LARGE}.saveAsTextFile("${root}/large")`);
  const writes = way.heard.match(/(PUT|POST) \/\S*\/large\/\S+/g);
  expect(writes.filter((line) => line.includes("partNumber")).length).toBe(4);
  expect(writes.at(-1)).toContain("/large/_SUCCESS");
  expect([await keys("large"), await keys(".large"), await uploads()]).toEqual([
    ["large/_SUCCESS", "large/part-00000"],
    [],
    [],
  ]);
});

test("splits are read by ranges, and through dropped connections", async () => {
  Object.assign(way, { dropEvery: 3e6, drops: 0, heard: "" });
  const count = `sc.textFile("${root}/large", 4).zipWithIndex().map(([l, i]) => +l === i).countByValue()`;
  expect(await data(count).finally(() => (way.dropEvery = Infinity))).toEqual({ value: [[true, 1e6]], err: "" });
  expect([way.drops > 3, way.heard]).toEqual([true, expect.stringContaining("range: bytes=4000000-8065535")]);
});

test("uploads are aborted when a task fails, or on Ctrl-C", async () => {
  expect(
    await error(`${LARGE}.map(l => { if (+l > 8e5) throw "no"; return l }).saveAsTextFile("${root}/failed")`),
  ).toMatch(/no/);
  const slow = `${LARGE}.map(l => { if (+l === 8e5) { console.log("half"); for (;;); } return l }).saveAsTextFile("${root}/failed")`;
  const saving = start(["-e", slow], { env });
  await until(() => saving.seen.out.includes("half"));
  expect((await uploads()).length).toBe(1);
  saving.kill("SIGINT");
  await saving.ended;
  expect([await keys("failed"), await keys(".failed"), await uploads()]).toEqual([[], [], []]);
});

test("a retried task's first upload is aborted", async () => {
  const code = `sc.range(0, 4, 1, 2).map(n => { if (n === 3 && TaskContext.get()!.attemptNumber() === 0) throw "no"; return n }).saveAsTextFile("${root}/retried")`;
  expect((await tshell(["--master", "local[2,2]", "-e", code], { env })).status).toBe(0);
  expect([await json(`sc.textFile("${root}/retried").collect()`), await uploads()]).toEqual([[..."0123"], []]);
});

test("an object that is replaced under a job fails it", async () => {
  const Body = "a\n".repeat(2e5);
  await s3.putObject({ Bucket, Key: "changing", Body });
  const flag = `${folder()}/go`;
  const wait = `["sh", "-c", "cat >/dev/null; echo waiting >&2; until [ -e ${flag} ]; do sleep 0.05; done"]`;
  const reading = start(["--master", "local", "-e", `sc.textFile("${root}/changing", 2).pipe(${wait}).count()`], {
    env,
  });
  await until(() => reading.seen.err.includes("waiting"));
  await s3.putObject({ Bucket, Key: "changing", Body: Body.replaceAll("a", "b") });
  writeFileSync(flag, "");
  expect((await reading.ended).err).toMatch(/changing changed while the job read it/);
});

test("a save and a read go through a proxy's tunnel", async () => {
  ensure(["openssl", "version"], "openssl");
  const cwd = folder();
  const request = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext";
  execFileSync("openssl", [...request.split(" "), "subjectAltName=DNS:store.invalid"], { cwd, stdio: "pipe" });
  const secure = await relay(9000, { tls: { key: readFileSync(`${cwd}/key`), cert: readFileSync(`${cwd}/cert`) } });
  const tunnels = new Set();
  const proxy = createServer().on("connect", ({ url }, client) => {
    tunnels.add(url);
    const upstream = connect(secure.port, "127.0.0.1").on("error", () => client.destroy());
    client.on("error", () => upstream.destroy()).write("HTTP/1.1 200 OK\r\n\r\n");
    client.pipe(upstream).pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const HTTPS_PROXY = `http://127.0.0.1:${proxy.address().port}`;
  const { out, err } = await tshell(
    [
      ...conf({ "spark.hadoop.fs.s3a.endpoint": "store.invalid", "spark.hadoop.fs.s3a.path.style.access": true }),
      ...["-e", `${LARGE}.saveAsTextFile("${root}/tunnelled"); sc.textFile("${root}/tunnelled").count()`],
    ],
    { env: { ...ISOLATED, ...S3_ENV, HTTPS_PROXY, NODE_EXTRA_CA_CERTS: `${cwd}/cert` } },
  );
  for (const each of [secure, proxy]) each.close();
  expect([out + err, ...tunnels]).toEqual(["1000000\n", "store.invalid:443"]);
});

test("on R2, pieces past the thousandth keep their size", { timeout: 900_000 }, async () => {
  const r2 = await imitateS3();
  r2.answer = ({ operation }, serve) => (operation === "UploadPart" ? { headers: { etag: '"part"' } } : serve());
  const settings = { "multipart.size": "5M", "proxy.host": "127.0.0.1", "proxy.port": r2.port };
  const { err } = await tshell(
    [
      ...Object.entries(settings).flatMap(([key, text]) => ["--conf", `spark.hadoop.fs.s3a.${key}=${text}`]),
      ...["-e", 'sc.range(0, 5 * 1002, 1, 1).map(() => "x".repeat(2 ** 20 - 1)).saveAsTextFile("s3a://shop/out")'],
    ],
    { env: { ...ISOLATED, AWS_ENDPOINT_URL: "http://account.r2.cloudflarestorage.com" } },
  );
  r2.close();
  const sizes = r2.requests.filter(({ operation }) => operation === "UploadPart").map(({ size }) => size);
  expect([err, sizes.length, ...new Set(sizes)]).toEqual(["", 1002, 5 * 2 ** 20]);
});

describe("credentials", () => {
  const home = folder({ credentials: "[other]\naws_access_key_id = tshell\naws_secret_access_key = tshell-secret\n" });
  const bare = {
    ...S3_ENV,
    AWS_ACCESS_KEY_ID: "",
    AWS_SECRET_ACCESS_KEY: "",
    AWS_CONFIG_FILE: `${home}/none`,
    AWS_SHARED_CREDENTIALS_FILE: `${home}/credentials`,
  };
  const read = async (settings, variables = {}, path = `${root}/hello.txt`) => {
    const flags = conf(
      Object.fromEntries(Object.entries(settings).map(([key, text]) => [`spark.hadoop.fs.${key}`, text])),
    );
    const { out, err } = await tshell([...flags, "-e", `sc.textFile("${path}").first()`], {
      env: { ...bare, ...variables },
    });
    return out + err;
  };
  const login = { "s3a.access.key": "tshell", "s3a.secret.key": "tshell-secret" };

  test.each([
    [{}, { AWS_PROFILE: "other" }],
    [
      {
        ...login,
        "s3a.endpoint": "127.0.0.1:9000",
        "s3a.connection.ssl.enabled": false,
        "s3a.path.style.access": true,
      },
      { AWS_ENDPOINT_URL: "http://127.0.0.1:" + way.port },
    ],
    [{ "s3n.awsAccessKeyId": "tshell", "s3n.awsSecretAccessKey": "tshell-secret" }, {}],
    [{ ...login, "s3a.secret.key": "wrong", [`s3a.bucket.${Bucket}.secret.key`]: "tshell-secret" }, {}],
    [{ "s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.AnonymousAWSCredentialsProvider" }, {}],
  ])("%j %j", async (settings, variables) => expect(await read(settings, variables)).toBe("hello\n"));

  test("what is wrong is said, with no secret shown", async () => {
    expect(await read({})).toMatch(/there are no credentials\. Set AWS_PROFILE/);
    expect(await read({ ...login, "s3a.secret.key": "hidden" })).toMatch(
      /^error: cannot read \S+hello.txt: the secret key is wrong\n(?![^]*hidden)/,
    );
    expect(await read({ ...login, "s3a.access.key": "who" })).toMatch(/does not know the access key/);
    expect(await read(login, {}, "s3a://no-such-bucket/x")).toMatch(/there is no such bucket/);
    expect(await read(login, {}, `s3a://tshell:hid/den@${Bucket}/x`)).toMatch(
      /^error: write s3a:\/\/BUCKET\/KEY(?![^]*hid)/,
    );
    expect(await read({ ...login, "s3a.endpoint": `http://127.0.0.1:${await closedPort()}` })).toMatch(
      /the connection was refused/,
    );
  });

  test("a key that is put right at the prompt holds for an RDD made before", async () => {
    await value(
      `const hello = sc.textFile("${root}/hello.txt"), hadoop = sc.hadoopConfiguration; hadoop.set("fs.s3a.endpoint", "${S3_ENDPOINT}")`,
    );
    expect(
      await error('hadoop.set("fs.s3a.access.key", "tshell"); hadoop.set("fs.s3a.secret.key", "x"); hello.count()'),
    ).toMatch(/secret key is wrong/);
    expect(await json('(hadoop.set("fs.s3a.secret.key", "tshell-secret"), hello.count())')).toBe(1);
  });
});
