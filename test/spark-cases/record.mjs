#!/usr/bin/env node
// record.mjs FILE.cases [FLAG...]: runs each case's Scala in a real spark-shell and writes the answers into the file.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { canonical, readCases, readOutcomes, writeCases } from "./cases.mjs";

const file = resolve(process.argv[2]);
const cases = readCases(file);
const scratch = mkdtempSync(join(tmpdir(), "spark-cases-"));
const input = [
  `val scratch = ${JSON.stringify(scratch)}`,
  readFileSync(new URL("prelude.scala", import.meta.url), "utf8"),
  ...cases.map((c, i) => `run(${i}) { out => ${c.scala} }`),
].join("\n");
const flags = [
  "--master",
  "local[2]",
  "--conf",
  "spark.ui.enabled=false",
  "--conf",
  "spark.ui.showConsoleProgress=false",
  ...process.argv.slice(3),
];
const { stdout } = spawnSync(join(process.env.SPARK_HOME, "bin/spark-shell"), flags, {
  input: `${input}\n`,
  cwd: join(dirname(file), "files"),
  encoding: "utf8",
  maxBuffer: 2 ** 28,
  env: { ...process.env, SPARK_LOCAL_IP: "127.0.0.1", LC_ALL: "C.UTF-8" },
});
rmSync(scratch, { recursive: true });

const outcomes = readOutcomes(stdout);
cases.forEach((c, i) => {
  const outcome = outcomes.get(i);
  const asExpected = outcome?.threw
    ? c.kind === "throws" && outcome.text.includes(c.expected)
    : outcome && c.kind !== "throws";
  if (!asExpected) {
    console.error(`${c.name}: ${outcome?.text.slice(0, 400) ?? "did not compile"}`);
    process.exitCode = 1;
  } else if (!outcome.threw) c.expected = JSON.stringify(canonical(c.kind, JSON.parse(outcome.text)));
});
writeCases(file, cases);
