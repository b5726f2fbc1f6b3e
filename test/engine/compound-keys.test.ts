// Large tables keep compound keys and values in other forms. Results must be those of a plain Map.
import { expect, test } from "vitest";
import { prompt } from "../support/shell";
import { byStrength } from "../support/strength";

const { type, json } = prompt();

const KEYS = [
  '["u" + (n % 700), n % 31]',
  '[n % 997 === 0 ? null : n % 5000, n % 3 ? "a long text, of more than twenty letters" : n % 2 === 0]',
  'n % 50 === 0 ? "alone " + (n % 300) : ["u" + (n % 21000), (n * 7) % 21000 + (n % 21000) / 4]',
  "[n % 40, n % 27, `${n % 19}`, (n % 2) / 4]",
  "[[n % 200, n % 7], new Date(n % 11)]",
  "n % 2 ? { a: n % 150, b: n % 151 } : { b: n % 151, a: n % 150 }",
  "[[n % 9001], [n % 9001, 0], [n % 9001, 0, 0], { 0: n % 9001, 1: 0 }, n % 9001][n % 5]",
];

/** A value, and a way to merge two. The last ones change their shape once the table is large. */
const VALUES = [
  ["[n / 2, 1]", "(a, b) => [a[0] + b[0], a[1] + b[1]]"],
  ["({ sum: n, count: 1 })", "(a, b) => (a.sum += b.sum, a.count += b.count, a)"],
  ["[n, 1]", '(a, b) => (b[0] > 29000 ? [a[0], "late"] : [a[0] + b[0], a[1]])'],
  ["n === 9000 ? [n] : [n, 1]", "(a, b) => (a.length > b.length ? a : b)"],
  ["n / 8", '(a, b) => (b > 3700 ? "late" : a + b)'],
  ["({ sum: n })", "(a, b) => (b.sum > 29000 ? { ...a, more: 1 } : a)"],
];

const cases = KEYS.flatMap((key, at) =>
  byStrength([VALUES[at % VALUES.length]], VALUES).map((value) => [key, ...value]),
);

test.each(cases)("the key %s with the value %s", async (key, value, merge) => {
  await type(`const pairOf = (n: number): any => [${key}, ${value}], merge: any = ${merge};
    const text = (key: any) => JSON.stringify(key?.a === undefined ? key : [key.a, key.b]), model = new Map();
    for (let n = 0; n < 30000; n++) { const [k, v] = pairOf(n), known = model.get(text(k)); model.set(text(k), [known ? known[0] : k, known ? merge(known[1], v) : v]) }`);
  const pairs = "sc.range(0, 30000, 1, 1).map(pairOf)";
  const same = (rdd) => `JSON.stringify(${rdd}.collect()) === JSON.stringify([...model.values()])`;
  const grouped = `${pairs}.groupByKey(1).mapValues(values => values.reduce((a, b) => merge(a, b)))`;
  expect(await json(`[model.size > 8192, ${same(`${pairs}.reduceByKey(merge, 1)`)}, ${same(grouped)}]`)).toEqual([
    true,
    true,
    true,
  ]);
});

test("a key comes out as it first went in", async () => {
  const keys = "[...Array.from({ length: 20 }, (_, n) => [n, n]), [-0, 1], [0, 1], [1, -0], [NaN, 1], [NaN, 1]]";
  const shown = "map(key => key.map(part => (Object.is(part, -0) ? '-0' : String(part))).join())";
  expect(await json(`P(${keys}, 1).distinct().${shown}.collect().slice(20)`)).toEqual(["-0,1", "1,-0", "NaN,1"]);
});
