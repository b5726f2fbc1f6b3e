import { describe } from "vitest";
import { CASE_SETS, casesOf, testCases } from "./support/spark-cases";

const SPILLING = ["--conf", "spark.shuffle.spill.numElementsForceSpillThreshold=2"];

describe.each([
  ...CASE_SETS.map((name) => [name, []]),
  ["api", SPILLING],
  ["parallelism", ["--conf", "spark.default.parallelism=2"]],
])("%s.cases %j", (name, flags) => testCases(casesOf(name), ["--master", "local[2]", ...flags]));
