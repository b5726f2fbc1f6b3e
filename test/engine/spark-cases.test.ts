import { describe } from "vitest";
import { CASE_SETS, casesOf, testCases } from "../support/spark-cases";

describe.each([
  [CASE_SETS, []],
  [["api"], ["--conf", "spark.shuffle.spill.numElementsForceSpillThreshold=2"]],
  [["parallelism"], ["--conf", "spark.default.parallelism=2"]],
])("the cases of %j, with %j", (sets, flags) => testCases(sets.flatMap(casesOf), ["--master", "local[2]", ...flags]));
