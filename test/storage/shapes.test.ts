import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { folder, prompt, tshell } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
const { data, json } = prompt([], { cwd });

function write(name, content) {
  mkdirSync(dirname(join(cwd, name)), { recursive: true });
  writeFileSync(join(cwd, name), content);
  return name;
}

const TIDY = { tidy: true };
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join("");

/** The names and then each row, as lines with `|` between cells; and a line for each notice. Each way to read agrees. */
async function read(content, options = {}, name = "t.csv") {
  const { value, err } =
    await data(`((path, options) => [{}, { minPartitions: ${byStrength(5, 40)} }, sc.sniff(path, options)]
    .map((more) => sc.load(path, { ...options, ...more }).collect()))("${write(name, content)}", ${JSON.stringify(options)} as any)`);
  const [rows, ...others] = value;
  expect(others).toEqual([rows, rows]);
  return { table: [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => row.join("|")).join("\n"), err };
}

const saying = (pattern) => (pattern ? expect.stringMatching(pattern) : "");

describe("a table's shape", () => {
  test.each([
    [
      "commas in a TSV with a short row",
      "who\tage\nLi, An\t3\nOh, Bo\nWu, Cy\t5\n",
      "who|age\nLi, An|3\nOh, Bo|\nWu, Cy|5",
      /line 3: a row has 1 field/,
    ],
    ["lists of numbers in a TSV", "1\t1,2,3,4\n2\t5,6,7,8\n", "_c0|_c1\n1|1,2,3,4\n2|5,6,7,8", /no header/],
    ["a long comment", `${lines(5000, (n) => `# note ${n}, "of; many`)}a,b\n1,2\n`, "a|b\n1|2", /start at line 5001/],
    ["comments over no header", "% rig 4\n% 1 Hz\n0.5,1\n0.6,2\n", "_c0|_c1\n0.5|1\n0.6|2", /start at line 3/],
    [
      "a header among comments",
      "##v=4\n##a\n##b\n##c\n#chrom\tpos\nX\t7\nY\t9\n",
      "#chrom|pos\nX|7\nY|9",
      /start at line 5/,
    ],
    [
      "comments above and inside",
      "# rig\na,b\n1,2\n# reset\n3,4\n",
      "a|b\n1|2\n3|4",
      /lines that start with # are skipped/,
    ],
    [
      "data that starts with #",
      `${lines(5, (n) => `#f${n},${n}`)}red,5\n`,
      `_c0|_c1\n${lines(5, (n) => `#f${n}|${n}`)}red|5`,
      /no header/,
    ],
    ["a column named #", "#,name\n1,x\n2,y\n", "#|name\n1|x\n2|y"],
    [
      "keys and values above",
      "IBAN;DE01\nFrom;2024-03-01\nTo;2024-03-31\nSum;9\n\nto;why;n\nx;y;1\nz;w;2\n",
      "to|why|n\nx|y|1\nz|w|2",
      /line 6/,
    ],
    [
      "the same, padded and with no gap",
      "Account,Giro,\nPeriod,May,\nto,why,n\nx,y,1\nz,w,2\n",
      "to|why|n\nx|y|1\nz|w|2",
      /line 3/,
    ],
    ["the same, above two columns", "Site,Alp\nUnit,mm\n\nday,rain\nMo,1\nTu,2\n", "day|rain\nMo|1\nTu|2", /line 4/],
    ["R's row names", '"mpg","cyl"\n"Fiat",32,4\n"Audi",21,6\n', "_c0|mpg|cyl\nFiat|32|4\nAudi|21|6", /one name short/],
    ["a separator after each row", "a,b\n1,2,\n2,4,\n", "a|b\n1|2\n2|4"],
    ["falling years", "item,2024,2023\nx,1500,1700\ny,1,2\n", "2023|2024|item\n1700|1500|x\n2|1|y"],
    ["years in the data", "x,2001,2002\ny,1999,2004\n", "_c0|_c1|_c2\nx|2001|2002\ny|1999|2004", /no header/],
    ["groups above the names", "Who,,What,\nid,town,qty,price\n1,x,2,3\n", "id|town|qty|price\n1|x|2|3", /line 2/],
    [
      "names that need their groups",
      "id,In,,Out,\n,n,kg,n,kg\n1,2,3,4,5\n",
      "id|In n|In kg|Out n|Out kg\n1|2|3|4|5",
      /header of 2 rows/,
    ],
    ["single quotes", "1,'a, b'\n2,'it''s'\n", "_c0|_c1\n1|a, b\n2|it's", /with ' as the quote/],
    ["apostrophes", "n,s\n1,'tis\n2,'90s\n3,x\n", "n|s\n1|'tis\n2|'90s\n3|x"],
    ["aligned columns", "id   x  y\n1  0.5  a\n22 1.5  b\n", "id|x|y\n1|0.5|a\n22|1.5|b", /read with " " between/],
    ["one column of addresses", "address\n12 Main St\n14 Oak Rd\n", "address\n12 Main St\n14 Oak Rd"],
    [
      "a broken quote over whole rows",
      'n,s\n1,"Big\n2,x\n3,"Red" y\n',
      'n|s\n1|"Big\n2|x\n3|"Red" y',
      /swallow whole rows/,
    ],
    [
      "a sound quote over whole rows",
      'n,s\n1,"Big\n2,x\n3,12"\n',
      "n|s\n1|Big\n2,x\n3,12",
      /line 2: a quote makes one row of 3 lines/,
    ],
    ["an address over two lines", 'who,at\nAn,"1 Oak Rd\nAyr, UK"\n', "who|at\nAn|1 Oak Rd\nAyr, UK"],
    ["spaces after separators, but not before quotes", 'a, b, c\n1, x,"y, z"\n', "a|b|c\n1|x|y, z"],
    ["two close readings", "a;b,c\nx;y,z\n", "a;b|c\nx;y|z", /pass { separator: ";" }/],
  ])("%s", async (_, content, table, notice) => {
    expect(await read(content)).toEqual({ table, err: saying(notice) });
  });

  test("the extension settles a tie", async () => {
    expect((await read("a|b,c\nx|y,z\n", { format: "csv" }, "t.psv")).table).toBe("a|b,c\nx|y,z");
  });

  test("the first of several tables is not passed over", async () => {
    write("t.csv", "a,b,c\n1,2,3\n4,5,6\n\nx,y,z\n7,8,9\n");
    expect(await json('sc.sniff("t.csv").skipLines')).toBe(0);
  });

  test.each([
    ["id,n\n1,2\n", "3,4\n5,6\n", /2\.csv seems to have no header/],
    ["1,2\n3,4\n", "id,n\n5,6\n", /1\.csv seems to have no header/],
  ])("a file with no header gets the others' names: %j and %j", async (one, two, notice) => {
    write("parts/1.csv", one);
    write("parts/2.csv", two);
    const both = await data(
      '[{}, sc.sniff("parts")].map(options => sc.csvFile("parts", options).map(r => r.n).collect())',
    );
    expect(both).toEqual({ value: Array(2).fill([2, 4, 6]), err: saying(notice) });
  });

  test.each([
    ["2024-03-01 10:00:00,120 - INFO - up\n2024-03-01 10:00:01,121 - WARN - slow\n", "text"],
    ["[10:00:00,120] up\n[10:00:01,121] 2 down\n", "text"],
    ["10:00:00,120,5\n10:00:01,121,6\n", "csv"],
    ["1 2 3\n4 5 6\n7 8 9\n", "text"],
    ["Dear all\n\nPlease bring\nthese things\n\ncups, plates\nsalt, oil\nbread, jam\ntea, rice\n", "text"],
    ["started\nconnected\nstep done\nrows=10,errors=0\nrows=20,errors=1\n", "text"],
    ["Report\nmade today\nby us\nid,v\n1,2\n3,4\n", "csv"],
    ["Guests\nname,city\nAnn,Oslo\n", "csv"],
  ])("%j is %s", async (content, format) => {
    expect(await json(`sc.sniff("${write("some.log", content)}").format`)).toBe(format);
  });

  test("accents in Latin words are of a Western code page", async () => {
    const content = iconv.encode(`n,city\n${lines(30, (n) => `${n},Lië Nânî-Leçnüvé`)}`, "windows-1252");
    expect(await json(`sc.sniff("${write("t.csv", content)}").encoding`)).toBe("windows-1252");
  });
});

describe("comment and skipFooter", () => {
  test("a comment may hold a quote, and a cell may hold the mark", async () => {
    const content = '//,"x\na,b\n// y,"z\n1,"p\n// q"\n//\n2,//\n// end';
    expect(await read(content, { comment: "//" })).toEqual({ table: "a|b\n1|p\n// q\n2|//", err: "" });
  });

  test("a footer has no say in the types, and need not be CSV", async () => {
    const content = 'a,b\r\n1,2\r\n3,4\r\nx,"y\r\n\r\nend\r\n\r\n';
    expect(await read(content, { skipFooter: 3 })).toEqual({ table: "a|b\n1|2\n3|4", err: "" });
    expect(await json('sc.csvFile("t.csv", { skipFooter: 99 }).count()')).toBe(0);
  });

  test("a footer may be longer than a partition", async () => {
    const content = `n,m\n${lines(30_000, (n) => `${n},${n}`)}`;
    write("long.csv", content);
    write("long.csv.gz", gzipSync(content));
    const counts = `["long.csv", "long.csv.gz"].flatMap(path => [1, 7].map(minPartitions =>
      sc.csvFile(path, { skipFooter: 12345, minPartitions }).count()))`;
    expect(await json(counts)).toEqual(Array(4).fill(17_655));
  });
});

describe("rows that are not data", () => {
  const DATA = "k,n\na,1\nb,2\n";

  test.each([
    ["a total", `${DATA}Total,3\n`, /line 4: .*totals/, /left out 1 row of totals$/],
    ["a total with no label", `${DATA},3\n`, /line 4: .*totals/, /1 row of totals/],
    ["a total on top", "k,n\nTotal,3\na,1\nb,2\n", /line 2: .*totals/, /1 row of totals/],
    ["subtotals", "k,n\na,1\nA total,1\nb,2\nB total,2\n合计,3\n", /line 3: .*totals.*3 such rows/, /3 rows of totals/],
    ["a second header", "k,n\nk,n\na,1\nb,2\n", /line 2: .*repeats the header/, /1 row repeating the header/],
    ["units", "k,n\n,kg\na,1\nb,2\n", /line 2: .*units/, /1 row of units/],
    ["rules", "k,n\n---,---\na,1\n===\nb,2\n", /line 2: .*dashes.*2 such rows/, /2 rows of dashes/],
    ["footnotes", `${DATA}\nSource: us, 2024\n* rough guess,\n`, /line 5: .*a note.*2 such rows/, /2 rows of notes/],
    ["all of these", "k,n\n,%\na,1\nb,2\n-----\nSumme,3\n(2 rows)\n", /units/, /^[^\n]*units.*totals.*notes.*dashes$/],
  ])("%s: kept with a notice, and left out by tidy", async (_, content, kept, tidied) => {
    const plain = await read(content);
    expect([plain.table.split("\n").length, plain.err]).toEqual([content.match(/.+/g).length, saying(kept)]);
    expect(await data('sc.csvFile("t.csv", { tidy: true }).first().k')).toEqual({ value: "a", err: saying(tidied) });
    expect((await read(content, TIDY)).table).toBe("k|n\na|1\nb|2");
  });

  test.each([
    "firm,sales\nShell,380\nBP,240\nTotal,200\n",
    "firm,land,sales\nShell,UK,38\nTotal,FR,200\nBP,UK,24\n",
    "film,year\nUp,2009\nTotal Recall,1990\n",
    "who,a,b\nAn,1,2\nBo,,\n",
    "who,a,b\nAn,absent,absent\nBo,1,2\nCy,3,4\n",
  ])("tidy keeps every row of %j", async (content) => {
    expect((await read(content, TIDY)).table).toBe(content.trim().replaceAll(",", "|"));
  });

  test("an empty row inside a table is skipped with a notice, or is nulls", async () => {
    const content = "a,b\n\n1,2\n,\n3,4\n\n,\n";
    expect(await read(content)).toEqual({ table: "a|b\n1|2\n3|4", err: saying(/line 4: an empty row is skipped\./) });
    expect(await read(content, TIDY)).toEqual({ table: "a|b\n1|2\n|\n3|4", err: saying(/1 empty row as nulls/) });
    expect(await read(`n\r\r\n${lines(5, (n) => `${n}\r\r`)}`, TIDY)).toEqual({ table: "n\n0\n1\n2\n3\n4", err: "" });
  });

  test("the footer of a large file is found, and sniff gives it as an option", async () => {
    write(
      "big.csv",
      `k,n\n,kg\n${lines(40_000, (n) => `k${n},2`)}Total,80000\n\nMade on Monday\n${",\n".repeat(40_000)}`,
    );
    const sums = await data(
      '[1, 6].map(minPartitions => sc.csvFile("big.csv", { tidy: true, minPartitions }).map(r => r.n ?? 1).sum())',
    );
    expect(sums).toEqual({
      value: [80_000, 80_000],
      err: saying(/1 row of units; .*1 row of totals; .*1 row of notes/),
    });
    expect(await json('sc.sniff("big.csv", { tidy: true })')).toMatchObject({
      header: ["k", "n"],
      skipLines: 2,
      skipFooter: 40_003,
    });
  });

  test("a check fails on a total", async () => {
    const { status, out } = await tshell(["check", write("sums.csv", `${DATA}Total,3\n`)], { cwd });
    expect([status, out]).toEqual([1, expect.stringMatching(/total row/)]);
  });
});

test("a table is found whatever its dialect, preamble, footer and partitions", async () => {
  const words = fc
    .array(fc.constantFrom("oak", "elm", "é", " ", ",", ";", '"', "\n", "#"), { maxLength: 4 })
    .map((parts) => `w${parts.join("")}z`);
  const tables = fc.record({
    rows: fc.array(fc.record({ item: words, qty: fc.integer({ min: 1, max: 999 }), place: words }), {
      minLength: 3,
      maxLength: 12,
    }),
    separator: fc.constantFrom(",", ";", "\t", "|"),
    lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
    quotesAll: fc.boolean(),
    isPadded: fc.boolean(),
    preamble: fc.constantFrom(
      [],
      [["Stock report"]],
      [["Shop", "North"], ["Until", "2024-05-01"], []],
      Array(30).fill(["# a comment"]),
    ),
    footer: fc.subarray(["rule", "total", "gap", "note"]),
    minPartitions: fc.integer({ min: 1, max: 24 }),
  });
  const cases = fc.sample(tables, { seed: 17, numRuns: byStrength(20, 200) });
  const files = cases.map(
    ({ rows, separator, lineEnd, quotesAll, isPadded, preamble, footer, minPartitions }, index) => {
      const below = {
        rule: ["-----"],
        total: ["Total", rows.reduce((sum, { qty }) => sum + qty, 0)],
        gap: [],
        note: ["Source: our books"],
      };
      const grid = [
        ...preamble,
        Object.keys(rows[0]),
        ...rows.map(Object.values),
        ...footer.map((kind) => below[kind]),
      ];
      const cell = (text) =>
        text && (quotesAll || text.includes(separator) || /["\n]/.test(text))
          ? `"${text.replaceAll('"', '""')}"`
          : text;
      const line = (row) =>
        Array.from({ length: isPadded ? 3 : row.length }, (_, at) => cell(String(row[at] ?? ""))).join(separator);
      const path = write(`random/${index}.csv`, grid.map((row) => line(row) + lineEnd).join(""));
      const skipFooter = footer.length - Number(footer.at(-1) === "gap" && (!isPadded || separator === "\t"));
      return [
        path,
        [
          { tidy: true, minPartitions },
          { skipFooter, minPartitions },
        ],
      ];
    },
  );
  for (const [index, [path, ways]] of files.entries()) {
    const { rows } = cases[index];
    expect(await json(`${JSON.stringify(ways)}.map(options => sc.load("${path}", options).collect())`), path).toEqual([
      rows,
      rows,
    ]);
  }
});
