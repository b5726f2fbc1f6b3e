// Real Spark reads each format and codec from tshell, and tshell reads each from Spark.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";
import { folder, prompt } from "../support/shell";
import { mavenJar, SPARK_VERSION, sparkHome } from "./install";

/** Hadoop's zstd needs a native library that Spark does not ship. */
const CODECS = ["none", "gzip", "deflate", "bzip2", "snappy", "lz4"];
const TABLES = Object.entries({
  Parquet: "none snappy gzip zstd lz4",
  Avro: "none snappy deflate bzip2 zstd",
  Json: "none gzip",
  Csv: "none gzip",
}).flatMap(([format, codecs]) => codecs.split(" ").map((codec) => [format, codec, `${format.toLowerCase()}-${codec}`]));
const PAIRS = CODECS.flatMap((codec) => [
  [`text-${codec}`, 200_000],
  [`block-${codec}`, 200_000],
  [`record-${codec}`, 50],
]);

/** Each list of values is a file's column, at the top and inside a struct. They are where bounds tend to go wrong. */
const EDGES = {
  nan: "[1.5, NaN, 2.5, null]",
  "nan-only": "[NaN, NaN]",
  "nan-dictionary": "Array.from({ length: 900 }, (_, n) => [1.5, NaN, -Infinity][n % 3])",
  "nan-groups": "Array.from({ length: 150_000 }, (_, n) => n === 70_000 ? NaN : n % 5 + 0.5)",
  zeros: "Array.from({ length: 900 }, (_, n) => [-0, 0][n % 2])",
  "negative-zero": "[-0, -1.5]",
  "positive-zero": "[0, 1.5]",
  ints: "[-(2 ** 31), 2 ** 31 - 1, 0]",
  longs: "[-(2n ** 63n), 2n ** 63n - 1n, 0]",
  dates: "[new Date(-1), new Date(1)]",
  flags: "[true, false, null]",
  texts: String.raw`["", "z", "é", "\uffff", "😀"]`,
  "long-texts": String.raw`["a".repeat(99), "a" + "上".repeat(99), "\u{10ffff}".repeat(99)]`,
  bytes: "[new Uint8Array(), Uint8Array.of(127), Uint8Array.of(128), new Uint8Array(99).fill(255)]",
};

const cwd = folder();
const { error, data, json } = prompt([], { cwd });
let answers;

beforeAll(async () => {
  const saves = [
    'const pairs = (count: number) => sc.range(0, count, 1, 1).map(n => [n, "上 " + n])',
    `const table = P<any>([{ id: 1, big: 2n ** 62n, x: 0.5, text: 'a,"b"\\n上', flag: true, at: new Date("2024-02-29T10:00:00.123Z"), tags: ["x", null], m: new Map([["k", 1]]), o: { p: 1 } }, { id: 2, big: 3, x: -1 }], 3)`,
    'P([[-(2n ** 63n), { a: 1, b: 0.5, c: "x", d: true, e: 2 ** 40 }]]).saveAsSequenceFile("by-tshell/writables", { keyClass: "VLongWritable" })',
    ...Object.entries(EDGES).map(
      ([name, values]) =>
        `P<any>(${values}, 1).map(v => ({ v, o: v === null ? null : { v } })).saveAsParquetFile("by-tshell/edges/${name}")`,
    ),
    ...CODECS.flatMap((codec) => [
      `pairs(200000).values().saveAsTextFile("by-tshell/text-${codec}", "${codec}")`,
      `pairs(200000).saveAsSequenceFile("by-tshell/block-${codec}", "${codec}")`,
      `pairs(50).saveAsSequenceFile("by-tshell/record-${codec}", { codec: "${codec}", compressionType: "record" })`,
    ]),
    ...TABLES.map(
      ([format, codec, name]) =>
        `table${format === "Csv" ? ".map(({ tags, m, o, ...flat }) => flat)" : ""}.saveAs${format}File("by-tshell/${name}", "${codec}")`,
    ),
  ];
  expect(await error(saves.join(";"))).toBe("");
  const flags = [
    "--master",
    "local[2]",
    "--conf",
    "spark.ui.enabled=false",
    "--driver-class-path",
    mavenJar(`org.apache.spark:spark-avro_2.13:${SPARK_VERSION}`),
  ];
  const home = sparkHome();
  const running = promisify(execFile)(join(home, "bin/spark-shell"), flags, {
    cwd,
    maxBuffer: 2 ** 28,
    env: { ...process.env, SPARK_HOME: home, SPARK_LOCAL_IP: "127.0.0.1", LC_ALL: "C.UTF-8" },
  });
  running.child.stdin.end(readFileSync(join(import.meta.dirname, "formats.scala")));
  answers = Object.fromEntries(
    [...(await running).stdout.matchAll(/@@ (\S+) (.*)/g)].map(([, name, answer]) => [name, answer]),
  );
});

test.each(PAIRS)("Spark reads %s", (name, count) => expect(answers[name]).toBe(String(count)));

test.each(TABLES)("Spark reads %s with %s", (_, __, name) => expect(answers[name]).toBe("true"));

test.each(Object.keys(EDGES))("Spark's filters lose no row to Parquet's statistics: %s", (name) =>
  expect(answers[`edges-${name}`]).toBe("List()"),
);

test("Spark reads our Writables", () => {
  expect(answers.writables).toBe(
    "-9223372036854775808 a=IntWritable:1,b=DoubleWritable:0.5,c=Text:x,d=BooleanWritable:true,e=LongWritable:1099511627776",
  );
});

test.each(PAIRS)("tshell reads %s", async (name, count) => {
  expect(answers[name.replace(/\w+/, "write")]).toBe("()");
  const pairs = `sc.load("by-spark/${name}", 3)${name.startsWith("text") ? ".map(l => [+l.slice(2), l])" : ""}`;
  expect(await data(`${pairs}.zipWithIndex().filter(([[n, s], i]) => n === i && s === "上 " + n).count()`)).toEqual({
    value: count,
    err: "",
  });
});

test.each([...TABLES.map(([, , name]) => name), "parquet-lz4_raw", "parquet-v2", "avro-xz"])(
  "tshell reads %s",
  async (name) => {
    const flat = {
      id: 1,
      big: "4611686018427387904n",
      x: 0.5,
      text: 'a,"b"\n上',
      flag: true,
      at: "2024-02-29T10:00:00.123Z",
    };
    const nested = { tags: ["x", null], m: name.startsWith("json") ? { k: 1 } : [["k", 1]], o: { p: 1 } };
    const first = name.startsWith("csv") ? flat : { ...flat, ...nested };
    const nulls = name.startsWith("json") ? {} : Object.fromEntries(Object.keys(first).map((column) => [column, null]));
    const second = { ...nulls, id: 2, big: name.startsWith("csv") ? "3n" : 3, x: -1 };
    expect(await data(`sc.load("by-spark/${name}").collect()`)).toEqual({ value: [first, second], err: "" });
  },
);

test.each(["parquet", "avro"])("tshell reads folders, days and decimals in %s", async (format) => {
  expect(await json(`sc.load("by-spark/${format}-folders").collect()`)).toEqual([
    {
      city: "a/b",
      year: 2024,
      day: "2024-02-29T00:00:00.000Z",
      small: 1.1,
      wide: "12345678901234567890.123",
      m: [["k", [1.5]]],
    },
  ]);
});

test("tshell reads Parquet of many pages", async () => {
  const isRight = "r => r.pair.join() === [r.id, r.id + 1].join() && r.rest === (r.id % 3 ? r.id % 7 : null)";
  expect(await json(`sc.parquetFile("by-spark/parquet-pages").filter(${isRight}).count()`)).toBe(300_000);
});

test("tshell reads Spark's Writables, and names its object files", async () => {
  const [key, entries] = await json('sc.sequenceFile("by-spark/writables").first()');
  expect([key, entries.sort()]).toEqual([
    "-9223372036854775808n",
    [
      [0, -2],
      [1, -3],
      [2, -300],
      [3, 0.5],
    ],
  ]);
  expect(await error('sc.objectFile("by-spark/objects").count()')).toMatch(/Java-serialized objects/);
});
