import { expect, test } from "vitest";
import { prompt } from "../support/shell";

const { type, value, error } = prompt();

test.each([
  "[1, ['a']], [1, ['a']]",
  "{ a: 1, b: [2] }, { b: [2], a: 1 }",
  "new (class Pt { x = 1 })(), new (class Pt { x = 1 })()",
  "new Date(5), new Date(5)",
  "Uint8Array.of(1, 2), Uint8Array.of(1, 2)",
  "new Set([1, 2]), new Set([2, 1])",
  "new Map([[1, 2], [3, 4]]), new Map([[3, 4], [1, 2]])",
  "0, -0",
  "NaN, NaN",
  "[NaN, -0], [NaN, 0]",
])("%s are one key", async (keys) => {
  expect(await value(`P([${keys}], 2).distinct(7).count()`)).toBe("1");
});

test.each([
  [`null, undefined, "null", 1, "1", "__proto__"`, 6],
  ["0, -0, NaN, NaN", 2],
  ["new (class A { x = 1 })(), new (class B { x = 1 })(), { x: 1 }, [1], { x: 1, y: undefined }", 5],
  ["...[1, 2].map(n => new (class Secret { #n = n })())", 2],
  ["/a/, /b/, new URL('http://a'), new URL('http://b'), 'Aa', 'BB'", 6],
])("%s are %d keys", async (keys, count) => {
  expect(await value(`P<unknown>([${keys}], 2).countByValue().size`)).toBe(String(count));
});

test("a class may define its own equality and order", async () => {
  await type(`class Word {
    constructor(public text: string) {}
    equals(other: Word) { return this.text.toLowerCase() === other.text.toLowerCase() }
    hashCode() { return this.text.length }
    compare(other: Word) { return this.text.length - other.text.length }
  }`);
  expect(
    await value(
      "P(['aaa', 'z', 'AAA', 'bb']).map(t => new Word(t)).distinct().sortBy(w => w).map(w => w.text).collect()",
    ),
  ).toBe("[ 'z', 'bb', 'aaa' ]");
});

test("keys of every kind have one order, whatever the partitioning", async () => {
  await type(`const ordered: unknown[] = [undefined, null, false, true, -Infinity, 1, 1n, 2.5, NaN, "", "10", "9", new Date(0),
    Uint8Array.of(1), [], [1], [1, 0], ["1"], new Set([1]), new Map([[1, 2]]), /x/, { a: 1 }, { a: 2 }, { b: 0 }]`);
  const sorted =
    "P(ordered.map((key, i) => [key, i]).sort((a, b) => (a[1] * 7) % 5 - (b[1] * 7) % 5), n).sortByKey().values().collect()";
  expect(await value(`[1, 2, 5, 24].every(n => ${sorted}.join() === [...ordered.keys()].join())`)).toBe("true");
});

test("a returned Map finds keys by value, in the driver and in tasks", async () => {
  await type("const byPair = P([['a', 1], ['a', 1]]).countByValue()");
  expect(
    await value("[byPair.get(['a', 1]), byPair.has(['b', 1]), P([1]).map(n => byPair.get(['a', n])).first(), byPair]"),
  ).toBe("[ 2, false, 2, Map(1) { [ 'a', 1 ] => 2 } ]");
});

test.each([2, -1, 0.5, "'0'"])("a partitioner that returns %s is an error with the key", async (result) => {
  const partitioner = `new (class extends Partitioner { numPartitions = 2; getPartition(): any { return ${result} } })()`;
  expect(await error(`P([['k', 1]]).partitionBy(${partitioner}).count()`)).toContain(`gave ${result} for the key 'k'`);
});

test("an outer join tells null and 0 from no match", async () => {
  expect(
    await value(
      "P([[1, 'a'], [2, 'b'], [3, 'c']], 1).leftOuterJoin(P([[1, null], [2, 0]], 1)).map(([, [, w]]) => w).collect()",
    ),
  ).toBe("[ null, 0, undefined ]");
});

test("reduce merges in partition order, though the first partition ends last", async () => {
  const slowFirst = "x => { for (const end = Date.now() + (x === 'a' ? 100 : 0); Date.now() < end; ); return x }";
  expect(await value(`P([...'abcdef'], 6).map(${slowFirst}).reduce((a, b) => a + b)`)).toBe("'abcdef'");
});

test("sorting and numbering run no job until an action", async () => {
  await type("const touched = sc.longAccumulator(), base = P([3, 1, 2]).map(x => (touched.add(1), x))");
  await type("const lazy = base.sortBy(x => x).zipWithIndex().sortByKey(false)");
  expect(await value("[touched.value, lazy.id - base.id, lazy.collect()]")).toBe(
    "[ 0, 9, [ [ 3, 2 ], [ 2, 1 ], [ 1, 0 ] ] ]",
  );
});
