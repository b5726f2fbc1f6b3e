// The web UI in a real browser.
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { prompt } from "../support/shell";
import { chromiumPath } from "./install";

const MARKUP = '<img src=x onerror="document.title=1">';
const { type, json } = prompt(["--conf", "spark.ui.port=0", "--name", MARKUP]);
const [requests, errors] = [[], []];
let browser;
let page;
let url;

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: chromiumPath() });
  page = await browser.newPage();
  page.on("request", (request) => requests.push(request.url())).on("pageerror", (error) => errors.push(error));
  await page.goto((url = await json("sc.uiWebUrl")));
});

afterAll(() => browser?.close());

test("a job appears, and ends, with no reload", async () => {
  await page.getByText("No job has run yet").waitFor();
  await type("const endless = sc.range(0, 1e12).map(x => x).countAsync()");
  await page.locator("span.running").waitFor();
  await type("endless.cancel()");
  await page.locator("span.cancelled").waitFor();
  expect(await page.locator("tbody tr").count()).toBe(1);
});

test("a job's page has its DAG, its stages and its tasks", async () => {
  await type(
    "const sums = sc.range(0, 99, 1, 4).keyBy(x => x % 3).reduceByKey((a, b) => a + b).cache(); sums.count(); sums.join(sums.map(p => p)).collect()",
  );
  await page.getByRole("link", { name: /^collect at/ }).click();
  await page.locator(".dag").waitFor();
  const counts = await Promise.all(
    [".stage", ".stage.idle", "path.shuffle", ".timeline .task"].map((selector) => page.locator(selector).count()),
  );
  expect(counts).toEqual([3, 1, 3, 8]);
  await page.getByRole("link", { name: "Storage" }).click();
  await page.getByRole("heading", { name: "Storage" }).waitFor();
  expect(await page.locator("tbody tr").first().innerText()).toMatch(/ShuffledRDD.*memory\s+4 of 4/);
});

test("users' text is shown as text, and nothing comes from elsewhere", async () => {
  await type(
    `const text = ${JSON.stringify(MARKUP)}; sc.setJobDescription(text); const kept = sc.range(0, 1).setName(text).cache(); kept.map(() => { throw new Error(text) }).count()`,
  );
  for (const path of ["jobs", "jobs/3", "storage", "environment"]) {
    await page.goto(`${url}/${path}`);
    expect([await page.locator("main").innerText(), await page.locator("img").count(), await page.title()]).toEqual([
      expect.stringContaining(MARKUP),
      0,
      MARKUP,
    ]);
  }
  expect([requests.filter((each) => !each.startsWith(url)), errors]).toEqual([[], []]);
});
