// Finds the keys that cut an RDD into ranges of about equal size, by Spark's method and with its seeds.
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { newPlan, type Plan } from "../driver/plan";
import { detach } from "../keys/key-table";
import { compareKeys } from "../keys/order";
import { CallSite } from "../platform/stack";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { regroupPlan } from "./layout";
import { reverseBytes, XorShiftRandom } from "./random";
import { samplerFor } from "./sampling";

type Sketch = [size: number, sample: unknown[]];
type Candidate = [key: unknown, weight: number];

const SAMPLES_PER_RANGE = 20;

/** Scala's `byteswap32`. */
const scramble = (value: number): number => Math.imul(reverseBytes(Math.imul(value, 0x9e3775cd)), 0x9e3775cd);

/** Yields the partition's size, and a reservoir sample of it. */
const sketching = kernel("sketching", (size: number, rddId: number): Transform => ([input], partition) => {
  const random = new XorShiftRandom(scramble(partition ^ (rddId << 16)));
  const reservoir: unknown[] = [];
  let count = 0;
  input.forEach((key) => {
    const slot = ++count <= size ? count - 1 : Math.floor(random.nextDouble() * count);
    if (slot < size) reservoir[slot] = detach(key);
  });
  return Records.of([count, reservoir]);
});

function weighCandidates(rdd: Lineage, keys: Plan, samples: number, keysId: number): Candidate[] {
  const { context } = rdd;
  const sampleSize = Math.min(samples, 1e6);
  const perPartition = Math.ceil((3 * sampleSize) / keys.partitions);
  const sketches = runPlan({ context, plan: keys, transform: sketching(perPartition, keysId) }) as Sketch[];
  const total = sketches.reduce((sum, [count]) => sum + count, 0);
  const fraction = Math.min(sampleSize / Math.max(total, 1), 1);

  const isOversized = (count: number): boolean => fraction * count > perPartition;
  const candidates = sketches.flatMap(([count, sample]) =>
    isOversized(count) ? [] : sample.map((key): Candidate => [key, Math.fround(count / sample.length)]),
  );
  const oversized = sketches.flatMap(([count], partition) => (isOversized(count) ? [[partition]] : []));
  if (oversized.length === 0) return candidates;

  const plan = regroupPlan(keys.site, keys, oversized);
  const resampled = runPlan({ context, plan, transform: samplerFor(plan, false, fraction, scramble(-rdd.id - 1)) });
  return candidates.concat(resampled.flat().map((key): Candidate => [key, Math.fround(1 / fraction)]));
}

/** The upper bound of each range but the last. `keysId` is the id of the RDD of keys that Spark would sample. */
function rangeBounds(
  rdd: Lineage,
  site: CallSite,
  ranges: number,
  keysId: number,
  samplesPerRange = SAMPLES_PER_RANGE,
): unknown[] {
  const parent = rdd.freshPlan();
  const { partitions } = parent;
  const keys = newPlan({ operation: { kind: "step", step: "keys" }, partitions, parents: [parent], site });
  const candidates = weighCandidates(rdd, keys, samplesPerRange * ranges, keysId).sort(([a], [b]) => compareKeys(a, b));

  const wanted = Math.min(ranges, candidates.length);
  const stride = candidates.reduce((sum, [, weight]) => sum + weight, 0) / wanted;
  const bounds: unknown[] = [];
  let passed = 0;
  let target = stride;
  for (const [key, weight] of candidates) {
    if (bounds.length >= wanted - 1) break;
    passed += weight;
    if (passed < target || (bounds.length > 0 && compareKeys(key, bounds.at(-1)) <= 0)) continue;
    bounds.push(key);
    target += stride;
  }
  return bounds;
}

/** Takes the ids that Spark's sampling would, and returns the sampling, to be run when it is needed. */
export function deferBounds(rdd: Lineage, ranges: number | undefined, samplesPerRange?: number): () => unknown[] {
  // Counting partitions may have to list files or run a job, and this is only for the sake of the ids.
  const count = ranges ?? rdd.partitionsIfCheap();
  if (count !== undefined && count <= 1) return () => [];
  const keysId = rdd.context.newRddId(2);
  const site = new CallSite();
  return () => rangeBounds(rdd, site, ranges ?? rdd.freshPlan().partitions, keysId, samplesPerRange);
}
