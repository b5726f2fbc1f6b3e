import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { canonical, readCases, readOutcomes, same } from "../spark-cases/cases.mjs";
import { folder, ROOT, tshell } from "./shell";

const DIRECTORY = join(ROOT, "test/spark-cases");

export const CASE_SETS = ["basics", "api", "lineage", "pipelines", "details", "files", "arguments"];

export const casesOf = (name) => readCases(join(DIRECTORY, `${name}.cases`));

/** Runs the cases in one shell, and makes a test of each. */
export function testCases(cases, flags, env = {}) {
  let outcomes;
  let errors;

  beforeAll(async () => {
    const scratch = folder();
    const script = join(scratch, "cases.ts");
    const prelude = readFileSync(join(DIRECTORY, "prelude.ts"), "utf8");
    const calls = cases.map(({ ts }, index) => `run(${index}, (out) => ${ts});`);
    writeFileSync(script, [`const scratch = ${JSON.stringify(scratch)};`, prelude, ...calls].join("\n"));
    const { out, err } = await tshell([...flags, script], { env });
    [outcomes, errors] = [readOutcomes(out), err];
  });

  test.each(cases.map((each, index) => [each.name, each, index]))("%s", (_, { kind, expected }, index) => {
    const outcome = outcomes.get(index);
    expect(outcome, errors).toBeDefined();
    expect(outcome.threw, outcome.text).toBe(kind === "throws");
    if (outcome.threw) return expect(outcome.text).toContain(expected);
    const [ours, sparks] = [canonical(kind, JSON.parse(outcome.text)), JSON.parse(expected)];
    // Fractions may differ in their last digits; anything else is shown as a difference.
    expect(same(ours, sparks) ? sparks : ours).toEqual(sparks);
  });
}
