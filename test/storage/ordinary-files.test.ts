// Small files as people have them. `gives` is the right value as JSON, and `says` must match a message.
import { join } from "node:path";
import { expect, test } from "vitest";
import { prompt, ROOT, tshell } from "../support/shell";

const cwd = join(ROOT, "test/fixtures/ordinary");
const { type } = prompt([], { cwd });

const first = (file, options = "") => `sc.load("${file}"${options && `, ${options}`}).first()`;
const column = (file, name, options = "") =>
  `sc.load("${file}"${options && `, ${options}`}).map(r => r.${name}).collect()`;
const TIDY = "{ tidy: true }";

const CASES = [
  // The table's shape: separator, header, preamble, comments, quotes
  { code: column("tsv-comma.tsv", "name"), gives: ["Lee, Ann", "Kim, Bo", "Ray, Cy"] },
  { code: `Object.values(${first("semi-total.csv")})`, gives: ["Kunde 1", "Bonn", "1,50 EUR"] },
  { code: column("r-rownames.tsv", "height"), gives: [170, 182, 165] },
  { code: `Object.keys(${first("comment20.csv")})`, gives: ["day", "temp"] },
  { code: column("comment-nohead.csv", "_c1"), gives: [1.5, 1.7, 1.9] },
  { code: column("comment-mid.csv", "temp", '{ comment: "#" }'), gives: [3.5, 4.5, 4] },
  { code: column("bank-pre4.csv", "Amount"), gives: [-4.5, 900, -400, -2, -2] },
  { code: column("bank-padded.csv", "Payee"), gives: ["Bakery", "Salary", "Rent"] },
  { code: column("years-desc.csv", "item"), gives: ["sales", "costs"] },
  { code: `${first("two-row-header.csv")}.quantity`, gives: 2 },
  { code: column("one-headerless", "n"), gives: [2, 4, 6, 8] },
  { code: column("quotes.tsv", "id"), says: /quote/ },
  { code: `typeof ${first("log4j.log")}`, gives: "string" },
  { code: `${first("western.csv")}.city`, gives: "Lië Nânî-Leçnüvé" },

  // Cells that have one reading
  { code: column("us-thousands.csv", "people", TIDY), gives: [1250, 980] },
  { code: `${first("us-thousands.csv")}.people === 1.25`, gives: false },
  { code: column("inf.csv", "ratio"), gives: [1.5, "Infinity", 10.5, "-Infinity", 2.5] },
  { code: column("nan.jsonl", "loss"), gives: [0.5, "NaN", "Infinity"] },
  { code: `${first("monthname.csv")}.day`, gives: "2024-03-04T00:00:00.000Z" },
  { code: `${first("year2.csv", '{ types: { day: "date" } }')}.day`, gives: "2024-04-03T00:00:00.000Z" },
  { code: `${first("pg-micro.csv", '{ types: { created: "date" } }')}.created`, gives: "2024-03-01T10:00:00.123Z" },

  // What the manual says stays as it is: a notice names the cause, and { tidy: true } reads it as a person would
  { code: column("de-thousands.csv", "Einwohner"), says: /thousands/ },
  { code: column("plus.csv", "change"), gives: ["+1.5", "-0.4", "+10.2", "+2.0"], says: /tidy/ },
  { code: column("plus.csv", "change", TIDY), gives: [1.5, -0.4, 10.2, 2] },
  { code: column("pg-numeric.csv", "avg", TIDY), gives: [33.333333333333336, 2.5, 100] },
  { code: column("money.csv", "price"), says: /tidy/ },
  {
    code: `sc.load("money.csv", ${TIDY}).take(2).map(r => [r.price, r.share, r.delta])`,
    gives: [
      [9.5, 0.05, -3.2],
      [1200, 0.45, 4.1],
    ],
  },
  { code: column("na-sum.csv", "temp", TIDY), gives: [3.5, null, 4.5] },
  { code: column("total.csv", "qty"), gives: [10, 2, 3, 15], says: /total/i },
  { code: column("total.csv", "qty", TIDY), gives: [10, 2, 3] },
  { code: column("units.csv", "temp", TIDY), gives: [3.5, 10.5, 4.5] },
  { code: column("onecol-blank.csv", "score", TIDY), gives: [4, null, 6, null, 8] },
  { code: column("wrapped.json", "id", TIDY), gives: [1, 2, 3] },

  // Other formats
  { code: column("delta", "id") + ".sort()", gives: [1, 3] },
  {
    code: `sc.load("book.xlsx").collect()`,
    gives: [
      { day: "2026-01-05T00:00:00.000Z", zip: "01067", amount: 12.5, paid: true },
      { day: "2026-02-01T08:30:00.000Z", zip: "80331", amount: null, paid: false },
    ],
    says: /Towns/,
  },
  { code: first("book.xlsx", '{ sheet: "Towns" }'), gives: { town: "Köln", people: 1080000 } },
  {
    code: `sc.load("frame.feather").collect()`,
    gives: [
      { id: 1, tags: ["a"], kind: "x" },
      { id: 2, tags: null, kind: "y" },
    ],
  },
  { code: `(({ a, c }) => [a, c])(${first("legacy-lists.parquet")})`, gives: [[{ x: 1 }, { x: 2 }], [{ x: 1, y: 2 }]] },
  {
    code: `(({ d, d2 }) => [d, d2])(${first("legacy-calendar.parquet")})`,
    gives: ["0001-01-01T00:00:00.000Z", "1500-06-15T00:00:00.000Z"],
  },
];

const NOT_FINITE = '(_, v) => (typeof v === "number" && !Number.isFinite(v) ? String(v) : v)';

/** What was said, without the echoed code and the files' names, which would match by themselves. */
const wordsOf = (text) => text.replace(/^ +(<console>.*)?\|.*$/gm, "").replace(/\S+\.[ct]sv/g, "");

test.each(CASES)("$code", async ({ code, gives, says }) => {
  const { out, err } = await type(`println(JSON.stringify(${code}, ${NOT_FINITE}))`);
  expect(err).not.toMatch(/^error/m);
  if (gives !== undefined) expect(out).toBe(JSON.stringify(gives));
  if (says) expect(wordsOf(err)).toMatch(says);
});

test.each([
  ["dec38.parquet", 0, /33\.33/],
  ["retype", 1, /part-1/],
  ["total.csv", 1, /total/i],
])("tshell check %s", async (path, status, says) => {
  const ran = await tshell(["check", path], { cwd });
  expect([ran.status, wordsOf(ran.out)]).toEqual([status, expect.stringMatching(says)]);
});
