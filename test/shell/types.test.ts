import { expect, test } from "vitest";
import { prompt } from "../support/shell";

const { type, error } = prompt(["--strict"]);

const SET_UP = "const words = P(['a']), numbers = P([1]), pairs = P([['a', 1]]), flags = P([['a', true]])";

test.each([
  ["words.map(w => [w, 1]).reduceByKey((a, b) => a + b)", "RDD<[string, number]>"],
  ["words.flatMap(w => [[w, 1], [w, 2]])", "RDD<[string, number]>"],
  ["words.map(w => [[w, 1], { w }])", "RDD<[[string, number], { w: string }]>"],
  ["pairs.mapValues(v => [v, 1]).reduceByKey((a, b) => [a[0] + b[0], a[1] + b[1]])", "RDD<[string, [number, number]]>"],
  ["words.map(w => [w, [w]]).reduceByKey((a, b) => a.concat(b))", "RDD<[string, string[]]>"],
  ["pairs.mapValues(v => [v]).reduceByKey((a, b) => [...a, ...b])", "RDD<[string, number[]]>"],
  ["pairs.combineByKey(v => [v], (c, v) => [...c, v], (c, d) => c.concat(d))", "RDD<[string, number[]]>"],
  ["pairs.aggregateByKey([], (c, v) => [...c, v], (c, d) => c.concat(d))", "RDD<[string, any[]]>"],
  ["words.map(w => JSON.parse(w))", "RDD<any>"],
  ["(<T>(r: RDD<T>) => r.map(x => [x, 1]).reduceByKey((a, b) => a + b).keys())(words)", "RDD<string>"],
  ["words.flatMap(l => l.split(' ').map(w => [w, 1])).reduceByKey((a, b) => a + b)", "RDD<[string, number]>"],
  ["words.mapPartitionsWithIndex((i, it) => it.map(w => [i, w])).groupByKey()", "RDD<[number, string[]]>"],
  ["words.map(JSON.parse('null') ?? String)", "RDD<any>"],
  ["[1].map(x => x * 2)", "number[]"],
  ["pairs.groupByKey()", "RDD<[string, number[]]>"],
  ["pairs.foldByKey(0, (a, b) => a + b, 2)", "RDD<[string, number]>"],
  ["pairs.aggregateByKey([0, ''], (a, v) => [a[0] + v, a[1]], a => a)", "RDD<[string, [number, string]]>"],
  ['sc.union(P([1]), P(["a"]))', "RDD<string | number>"],
  ['sc.union([P([1]), P(["a"])])', "RDD<string | number>"],
  ["pairs.combineByKey(v => new Set([v]), (s, v) => s.add(v), (s, t) => s.union(t))", "RDD<[string, Set<number>]>"],
  ["pairs.leftOuterJoin(flags)", "RDD<[string, [number, boolean | undefined]]>"],
  ["pairs.cogroup(flags, pairs)", "RDD<[string, [number[], boolean[], number[]]]>"],
  ["pairs.countByKey()", "Map<string, number>"],
  ["P([1, null]).filter(x => x !== null)", "RDD<number>"],
  ["numbers.zipPartitions(words, numbers, (a, b, c) => b.map(w => [w, a.toArray()]))", "RDD<[string, number[]]>"],
  ["numbers.aggregate(0, (sum, x) => sum + x, (a, b) => a + b)", "number"],
  ["numbers.histogram(2)", "[edges: number[], counts: number[]]"],
  ["numbers.collectAsync()", "FutureAction<number[]>"],
  ["P(JSON.parse('[1]')).flatMap(x => JSON.parse('[]'))", "RDD<any>"],
])("%s is %s", async (code, expected) => {
  await type(SET_UP);
  const { out, err } = await type(code);
  expect([err, /^res\d+: (.*?) = /.exec(out)?.[1]]).toEqual(["", expected]);
});

test.each([
  "words.reduceByKey((a, b) => a)",
  "numbers.keys()",
  "P([[1, 2, 3]]).groupByKey()",
  "words.sum()",
  "pairs.mean()",
  "pairs.join(P([[1, 1]]))",
  "pairs.lookup(1)",
  "pairs.reduceByKey((a, b) => `${a}`)",
  "numbers.flatMap(x => x)",
])("%s does not compile", async (code) => {
  await type(SET_UP);
  expect(await error(code)).toMatch(/^error: (The 'this' context|Argument of type|No overload|Type ')/);
});
