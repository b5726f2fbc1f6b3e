// Compiled code means what it means in plain Node, wherever it is made and wherever it runs.
import { runInNewContext } from "node:vm";

import { expect, test } from "vitest";
import { program } from "../support/programs";
import { samples } from "../support/random";
import { folder, tshell } from "../support/shell";
import { byStrength } from "../support/strength";

const LINE = "a,7, c ";

/** A function that tries each expression, and gives its value or the kind of its error. */
const proberOf = ({ probes }) =>
  `() => JSON.stringify([${probes.map((probe) => `() => ${probe}`).join(", ")}].map((probe) => {
    try { return JSON.stringify(probe()) } catch (error) { return error.name }
  }))`;

const makerOf = (each) => `(l) => {\n${each.declarations}\nreturn ${proberOf(each)} }`;

const programs = samples(program, byStrength(30, 300), 15);
const inNode = programs.map((each) => runInNewContext(`"use strict"; (${makerOf(each)})(line)()`, { line: LINE }));

const WAYS = {
  "in the driver": "make(line)()",
  "in a task": "lines.map(make).map((probe) => probe()).first()",
  "made in the driver, run in two tasks":
    "((probe) => sc.range(0, 2, 1, 2).map(() => probe()).collect()[1])(make(line))",
  "made in a task, run in the driver": "lines.map(make).first()()",
  "made in a task, run after a shuffle": "lines.map(make).repartition(1).map((probe) => probe()).first()",
  "as a broadcast value": "((shared) => lines.map(() => shared.value()).first())(sc.broadcast(make(line)))",
};

function expectSame(answers, cases) {
  const at = cases.findIndex(({ expected }, index) => answers[index] !== expected);
  if (at < 0) return;
  const { each, way, expected } = cases[at];
  const byProbe = (answer) =>
    answer?.startsWith("[") ? JSON.parse(answer).map((value, index) => `${each.probes[index]}: ${value}`) : answer;
  expect(byProbe(answers[at]), `${way}:\n${each.declarations}\n`).toEqual(byProbe(expected));
}

test("the programs both succeed and throw", () => {
  const results = inNode.flatMap((answer) => JSON.parse(answer));
  const errors = results.filter((result) => /Error$/.test(result));
  expect(new Set(errors)).toEqual(new Set(["TypeError"]));
  expect(errors.length).toBeLessThan(results.length / 4);
});

test.each([true, false])("in a script, with spark.tshell.rewrites=%s", async (rewrites) => {
  const script = `const line = ${JSON.stringify(LINE)}, lines = sc.textFile("line.txt", 1);
    const ways = [${Object.values(WAYS).map((way) => `(make) => ${way}`)}];
    for (const make of [${programs.map(makerOf).join(",\n")}]) {
      for (const way of ways) try { println(way(make)) } catch (error) { println(String(error).split("\\n")[0]) }
    }`;
  const cwd = folder({ "line.txt": LINE, "programs.ts": script });
  const flags = ["--master", "local", "--conf", `spark.tshell.rewrites=${rewrites}`];
  const { out, err, status } = await tshell([...flags, "programs.ts"], { cwd });
  expect(status, err).toBe(0);
  const cases = programs.flatMap((each, at) => Object.keys(WAYS).map((way) => ({ each, way, expected: inNode[at] })));
  expectSame(out.split("\n"), cases);
});

test("at the prompt, where declarations are globals", async () => {
  const some = programs.slice(0, byStrength(5, 40));
  const input = some.map(
    (each) =>
      `const l = ${JSON.stringify(LINE)}; ${each.declarations.replaceAll("\n", " ")}; const probe = ${proberOf(each)}
      println(sc.range(0, 1, 1, 1).map(() => probe()).first()); println(probe())\n`,
  );
  const { out } = await tshell(["--master", "local"], { input: `:silent\n${input.join("")}` });
  const cases = some.flatMap((each, at) => ["task", "driver"].map((way) => ({ each, way, expected: inNode[at] })));
  const answers = out.split("\n").filter((line) => line.startsWith("["));
  expectSame(answers, cases);
});
