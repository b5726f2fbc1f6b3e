import { checkCount, expect, refuse } from "../platform/arguments";
import { perform } from "../driver/actions";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import type { Plan } from "../driver/plan";
import { KeyMap } from "../keys/key-map";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import type { Records, Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { collect, count, countingByKey } from "./gather";
import { derive, transform } from "./narrow";
import { JavaRandom, type Random, type Seed, XorShiftRandom } from "./random";

/** The share to take of each key's records. A plain object will do where the keys are strings. */
export type Fractions<K> = Map<K, number> | Record<K & PropertyKey, number>;

type Pair = [key: unknown, value: unknown];

function checkSeed(seed: Seed): bigint {
  expect(typeof seed === "bigint" || Number.isInteger(seed), "a whole number as the seed", seed);
  return BigInt(seed);
}

function checkFraction(withReplacement: boolean, fraction: number): void {
  expect(typeof withReplacement === "boolean", "true or false for withReplacement", withReplacement);
  const fits = typeof fraction === "number" && fraction >= 0 && fraction <= (withReplacement ? 2 ** 31 : 1 + 1e-6);
  expect(fits, withReplacement ? "a fraction of 0 or more" : "a fraction from 0 to 1", fraction);
}

const keeping = <T>(input: Records, keep: (record: T) => boolean): Records =>
  input.withStep({ kind: "filter", fn: keep });

const repeating = <T>(input: Records, times: (record: T) => number): Records =>
  input.withStep({ kind: "flatMap", fn: (record: T) => Array<T>(times(record)).fill(record) });

/** For small fractions Spark draws the gaps between records, not a number for each. */
function bernoulli(fraction: number, random: Random): () => boolean {
  if (fraction <= 0 || fraction >= 1) return () => fraction >= 1;
  if (fraction > 0.4) return () => random.nextDouble() <= fraction;
  const nextGap = (): number => Math.floor(Math.log(Math.max(random.nextDouble(), 5e-11)) / Math.log1p(-fraction));
  let gap = nextGap();
  return () => {
    if (gap-- !== 0) return false;
    gap = nextGap();
    return true;
  };
}

const sampling = kernel(
  "sampling",
  (withReplacement: boolean, fraction: number, seeds: BigInt64Array): Transform =>
    ([input], partition) => {
      const random = new XorShiftRandom(seeds[partition]);
      if (withReplacement) return repeating(input, () => random.nextPoisson(fraction));
      return keeping(input, bernoulli(fraction, random));
    },
);

export function samplerFor({ partitions }: Plan, withReplacement: boolean, fraction: number, seed: Seed): Transform {
  const random = new JavaRandom(seed);
  const seeds = BigInt64Array.from({ length: partitions }, () => random.nextLong());
  return sampling(withReplacement, fraction, seeds);
}

export function sample(rdd: Lineage, withReplacement: boolean, fraction: number, seed: Seed): Lineage {
  checkFraction(withReplacement, fraction);
  checkSeed(seed);
  const naming = { className: "PartitionwiseSampledRDD", keepsPartitioner: true };
  return derive(rdd, (parent) => ({ fn: samplerFor(parent, withReplacement, fraction, seed) }), naming);
}

const between = kernel("between", (low: number, high: number, seed: bigint): Transform => ([input], partition) => {
  const random = new XorShiftRandom(seed + BigInt(partition));
  return keeping(input, () => {
    const draw = random.nextDouble();
    return draw >= low && draw < high;
  });
});

export function randomSplit(rdd: Lineage, weights: number[], seed: Seed): Lineage[] {
  const valid =
    Array.isArray(weights) && weights.every((weight) => weight >= 0) && weights.some((weight) => weight > 0);
  expect(valid, "weights that are not negative and not all zero", weights);
  const total = weights.reduce((sum, weight) => sum + weight);
  let low = 0;
  return weights.map((weight) =>
    transform(rdd, between(low, (low += weight / total), checkSeed(seed)), { keepsPartitioner: true }),
  );
}

/** A fraction that gives at least `wanted` records in 9,999 of 10,000 tries. */
function ampleFraction(wanted: number, total: number, withReplacement: boolean): number {
  if (withReplacement) return (wanted + (wanted < 6 ? 12 : wanted < 16 ? 9 : 6) * Math.sqrt(wanted)) / total;
  const share = wanted / total;
  const margin = -Math.log(1e-4) / total;
  return Math.min(1, share + margin + Math.sqrt(margin * margin + 2 * margin * share));
}

export function takeSample(rdd: Lineage, withReplacement: boolean, wanted: number, seed: Seed): unknown[] {
  checkFraction(withReplacement, 0);
  const random = new JavaRandom(checkSeed(seed));
  const total = checkCount(wanted) > 0 ? perform(rdd, count()) : 0;
  if (total === 0) return [];
  let records = !withReplacement && wanted >= total ? perform(rdd, collect()) : undefined;
  for (let tries = 0; !records; tries++) {
    if (tries === 100) throw refuse("the RDD has fewer records each time than it had when they were counted");
    const sampled = sample(rdd, withReplacement, ampleFraction(wanted, total, withReplacement), random.nextInt());
    const drawn = perform(sampled, collect());
    if (drawn.length >= wanted) records = drawn;
  }
  for (let index = records.length - 1; index > 0; index--) {
    const other = random.nextInt(index + 1);
    [records[index], records[other]] = [records[other], records[index]];
  }
  return records.slice(0, wanted);
}

function toKeyMap(withReplacement: boolean, fractions: Fractions<unknown>): Map<unknown, number> {
  expect(typeof fractions === "object" && fractions !== null, "a Map from keys to fractions", fractions);
  const map = new KeyMap<unknown, number>(fractions instanceof Map ? fractions : Object.entries(fractions));
  for (const fraction of map.values()) checkFraction(withReplacement, fraction);
  return map;
}

function fractionOf(fractions: Map<unknown, number>, key: unknown): number {
  const fraction = fractions.get(key) ?? (typeof key === "object" ? undefined : fractions.get(String(key)));
  if (fraction === undefined) throw new SparkException(`no fraction is given for the key ${preview(key)}`);
  return fraction;
}

const samplingByKey = kernel(
  "samplingByKey",
  (withReplacement: boolean, fractions: Map<unknown, number>, seed: bigint): Transform =>
    ([input], partition) => {
      const random = new XorShiftRandom(seed + BigInt(partition));
      if (withReplacement) return repeating(input, ([key]: Pair) => random.nextPoisson(fractionOf(fractions, key)));
      return keeping(input, ([key]: Pair) => random.nextDouble() < fractionOf(fractions, key));
    },
);

export function sampleByKey(rdd: Lineage, withReplacement: boolean, given: Fractions<unknown>, seed: Seed): Lineage {
  const sampler = samplingByKey(withReplacement, toKeyMap(withReplacement, given), checkSeed(seed));
  return transform(rdd, sampler, { keepsPartitioner: true });
}

/** How many records of a key are still to come, and how many of those are still to be taken. */
interface Quota {
  left: number;
  wanted: number;
}

/** How often to take the next record. Every sample of the wanted size is equally likely. */
function draw(quota: Quota, withReplacement: boolean, random: Random): number {
  const { left, wanted } = quota;
  const taken = withReplacement ? random.nextBinomial(wanted, 1 / left) : Number(random.nextDouble() * left < wanted);
  quota.left--;
  quota.wanted -= taken;
  return taken;
}

const samplingExactly = kernel(
  "samplingExactly",
  (withReplacement: boolean, quotas: [unknown, Quota][][], seed: bigint): Transform =>
    ([input], partition) => {
      const random = new XorShiftRandom(seed + BigInt(partition + 1));
      const own = new KeyMap(quotas[partition].map(([key, quota]) => [key, { ...quota }]));
      return repeating(input, ([key]: Pair) => draw(own.get(key) ?? { left: 1, wanted: 0 }, withReplacement, random));
    },
);

/** Counts each key in each partition, and shares its exact sample size out among them. */
export function sampleByKeyExact(
  rdd: Lineage,
  withReplacement: boolean,
  given: Fractions<unknown>,
  seed: Seed,
): Lineage {
  const fractions = toKeyMap(withReplacement, given);
  const start = checkSeed(seed);
  const prepare = (plan: Plan) => (): Transform => {
    const counts = runPlan<[unknown, number]>({ context: rdd.context, plan, transform: countingByKey() });
    const totals = new KeyMap<unknown, Quota>();
    for (const [key, records] of counts.flat()) {
      const left = (totals.get(key)?.left ?? 0) + records;
      totals.set(key, { left, wanted: Math.ceil(left * fractionOf(fractions, key)) });
    }
    const random = new XorShiftRandom(start);
    const share = ([key, left]: [unknown, number]): [unknown, Quota] => {
      const total = totals.get(key) as Quota;
      let wanted = 0;
      for (let index = 0; index < left; index++) wanted += draw(total, withReplacement, random);
      return [key, { left, wanted }];
    };
    const quotas = counts.map((partition) => partition.map(share));
    return samplingExactly(withReplacement, quotas, start);
  };
  return derive(rdd, (parent) => ({ prepare: prepare(parent) }), { keepsPartitioner: true });
}
