// The web UI's server. test/services/web.test.ts looks at its pages in a browser.
import { request } from "node:http";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { prompt, valueOf } from "../support/shell";

const { type, json } = prompt([
  "--conf",
  "spark.ui.port=0",
  "--conf",
  "spark.hadoop.fs.s3a.secret.key=hunter2",
  "--conf",
  "spark.db=pg://me:hunter2@db/x",
]);

async function get(path, options = {}) {
  const { port } = new URL(await json("sc.uiWebUrl"));
  return new Promise((resolve, reject) => {
    const sent = request({ host: "127.0.0.1", port, path, ...options }, async (response) =>
      resolve({ status: response.statusCode, headers: response.headers, body: (await response.toArray()).join("") }),
    );
    sent.on("error", reject).end();
  });
}

test("it answers only reads, and only under this machine's names", async () => {
  const asked = [
    ["/"],
    ["/", { headers: { Host: "localhost.example.test" } }],
    ["/", { method: "POST" }],
    ["/../package.json"],
    ["/jobs/99"],
  ];
  const statuses = await Array.fromAsync(asked, async (args) => (await get(...args)).status);
  expect(statuses).toEqual([200, 403, 405, 404, 404]);
  expect((await get("/")).headers["content-security-policy"]).toMatch(/^default-src 'none'/);
});

test("secrets are masked", async () => {
  const { body } = await get("/environment");
  expect([body.includes("fs.s3a.secret.key"), body.includes("pg://me:"), body.includes("hunter2")]).toEqual([
    true,
    true,
    false,
  ]);
});

test("the history is bounded", async () => {
  await type("for (let i = 0; i < 250; i++) sc.range(0, 9, 1, 9).count()");
  expect((await get("/jobs")).body.match(/href="\/jobs\/\d+"/g).length).toBe(200);
  expect((await get("/executors")).body.match(/<rect class="task/g).length).toBe(2000);
});

test("it takes the next port where one is in use, and is there only when wanted", async () => {
  const taken = createServer();
  await new Promise((resolve) => taken.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => taken.close());
  const { port } = taken.address();
  const url = await valueOf("sc.uiWebUrl", ["--conf", "spark.ui.enabled=true", "--conf", `spark.ui.port=${port}`]);
  expect(Number(new URL(url).port) - port).toSatisfy((distance) => distance > 0 && distance <= 16);
  expect([
    await valueOf("sc.uiWebUrl"),
    await prompt(["--conf", "spark.ui.enabled=false"]).json("[sc.uiWebUrl]"),
  ]).toEqual([null, [null]]);
});
