// How the text of cells becomes values: by default, with a type that is asked for, and under tidy.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { folder, prompt } from "../support/shell";
import { byStrength } from "../support/strength";

const cwd = folder();
const { type, error, data } = prompt([], { cwd });
const TIDY = { tidy: true };

const write = (name, content) => writeFileSync(join(cwd, name), content);

/** The rows, in which NaN and the infinities are such as `"<NaN>"`, and a date is such as `"@2024-03-04"`. */
const rowsOf = (name, options = {}, action = "collect()") =>
  data(`JSON.parse(JSON.stringify((sc as any).load("${name}", ${JSON.stringify(options)}).${action}, function (key, v) {
    if (this[key] instanceof Date) return "@" + v.replace(/T00:00:00.000Z|(:00)?.000Z|Z/, "");
    return typeof v === "bigint" ? v + "n" : typeof v === "number" && !isFinite(v) ? "<" + v + ">" : v;
  }))`);

const read = (name, content, options, action) => (write(name, content), rowsOf(name, options, action));

/** Reads many columns as one table, since each reading takes a while. Each is repeated to the length of the longest. */
async function columns(lists, options = {}, separator = ",") {
  const length = Math.max(...lists.map((cells) => cells.length));
  const rows = Array.from({ length }, (_, row) => lists.map((cells) => `"${cells[row % cells.length]}"`));
  const names = lists.map((_, at) => `c${at}`);
  const { as, ...rest } = options;
  const types = as && Object.fromEntries(names.map((name) => [name, as]));
  const content = [names, ...rows].map((row) => `${row.join(separator)}\n`).join("");
  const { value, err } = await read("t.csv", content, { header: true, separator, types, ...rest });
  return { value: lists.map((cells, at) => value.slice(0, cells.length).map((row) => row[`c${at}`])), err };
}

/** Each case is a column's cells, with a space-padded `|` between them, and then their values. */
async function expectColumns(cases, options, separator) {
  const { value, err } = await columns(
    cases.map(([cells]) => cells.split(" | ")),
    options,
    separator,
  );
  expect(cases.map(([cells], at) => [cells, ...value[at]])).toEqual(cases);
  return err;
}

const asText = (...lists) => lists.map((cells) => [cells, ...cells.split(" | ")]);

const AMOUNTS = [
  ["+1.5 | -0.4", 1.5, -0.4],
  ["1e5 | 2E3", 100_000, 2000],
  ["1,200.50 | 3", 1200.5, 3],
  ["1 200 300 | 1'250.5 | 12,34,567", 1_200_300, 1250.5, 1_234_567],
  ["$9.50 | -$1,200 | $(3) | ($4.10)", 9.5, -1200, -3, -4.1],
  ["1.234,50 € | 12,- € | €5", 1234.5, 12, 5],
  ["5% | 0.7 % | (1.1%)", 0.05, 0.007, -0.011],
  ["１２ | −３．５ | 7-", 12, -3.5, -7],
  ["33.3333333333333333 | 1", 33.333333333333336, 1],
];

describe("by default", () => {
  test("what has one reading is read, with no notice", async () => {
    const cases = [
      ["inf | -Inf | nan | 1.5", "<Infinity>", "<-Infinity>", "<NaN>", 1.5],
      ["Mar 4, 2024 | September 1st, 2023 | Sept. 2 2023", "@2024-03-04", "@2023-09-01", "@2023-09-02"],
      ["04-MAR-2024 | 4 March 2024 5:30 pm | 04Mar2024", "@2024-03-04", "@2024-03-04T17:30", "@2024-03-04"],
      ["4. März 2024 | 1er août 2024 | 2 de enero de 2024", "@2024-03-04", "@2024-08-01", "@2024-01-02"],
      ["Mon, 04 Mar 2024 10:00:00 GMT | 10/Oct/2000:13:55:36 -0700", "@2024-03-04T10:00", "@2000-10-10T20:55:36"],
      ["Mon Mar  4 10:00:00 2024 | Mon Mar 04 10:00:00 +0100 2024", "@2024-03-04T10:00", "@2024-03-04T09:00"],
      ["2024年3月4日", "@2024-03-04"],
      ...asText("Feb 30, 2024", "March | May", "March 2024", "Nan", "INF", "007 | 12", "12 Main 2024", "1.2.3"),
    ];
    expect(await expectColumns(cases)).toBe("");
  });

  test("each column that tidy would read stays text, and gets one notice, on first() too", async () => {
    const cases = asText(...AMOUNTS.map(([cells]) => cells), "04-Mar-24");
    const notices = (await expectColumns(cases)).split("\n");
    expect(notices).toEqual(cases.map((_, at) => expect.stringMatching(`"c${at}" is left as text.*tidy: true`)));
    expect((await rowsOf("t.csv", {}, "first()")).err.split("\n")).toEqual(notices);
    expect((await rowsOf("t.csv", { tidy: false })).err).not.toMatch(/"c0"/);
  });

  test("the notices of a wide table are cut short", async () => {
    const { err } = await columns(Array(40).fill(["5%"]));
    expect(err.split("\n").slice(10)).toEqual([expect.stringMatching(/30 more columns, from "c10" to "c39"/)]);
  });

  test("a column of mostly numbers says what keeps it text", async () => {
    const err = await expectColumns(asText("1 | 2 | about 3 | 4 | 5"));
    expect(err).toMatch(/"c0" is left as text, since it holds "about 3" among its numbers/);
  });

  test("a column of text does not decide the decimal mark", async () => {
    await expectColumns(asText("1,250 | 980", "1,2 | north"));
    expect(
      await expectColumns(
        [
          ["1,250 | 980", 1.25, 980],
          ["1,2 | 3", 1.2, 3],
        ],
        {},
        ";",
      ),
    ).toBe("");
  });

  test("a mark before three digits gets a notice, unless something settles it", async () => {
    const doubt = (value) => new RegExp(`"1.250" in the column "c0" is read as ${value}, .*thousands`);
    const read = (options, separator, ...values) => expectColumns([["1.250 | 980", ...values]], options, separator);
    expect(await read({}, ";", 1.25, 980)).toMatch(doubt(1.25));
    expect(await read(TIDY, ";", 1250, 980)).toMatch(doubt(1250));
    expect(await read({ decimal: ",", thousands: "." }, ";", 1250, 980)).toBe("");
    expect(await read({}, ",", 1.25, 980)).toBe("");
    expect(
      await expectColumns(
        [
          ["1.250", 1.25],
          ["0.5", 0.5],
        ],
        {},
        ";",
      ),
    ).toBe("");
  });
});

describe("a type that is asked for takes all its spellings", () => {
  test.each([
    ["number", [...AMOUNTS, ["007 | +49", 7, 49]]],
    ["bigint", [["9,007,199,254,740,993 | +5 | 6.0", "9007199254740993n", "5n", "6n"]]],
    ["boolean", [["Yes | n | T | 0 | on", true, false, true, false, true]]],
    [
      "date",
      [
        ["2024-03-01 10:00:00.123456+00 | 2024-03-01 10:00 CET", "@2024-03-01T10:00:00.123", "@2024-03-01T09:00"],
        ["03/04/24 | 25/04/69", "@2024-04-03", "@1969-04-25"],
        ["4/25/24, 1:05 PM | 4/3/68", "@2024-04-25T13:05", "@2068-04-03"],
        ["99-12-31 | 01-02-03", "@1999-12-31", "@2001-02-03"],
        ["2005.06.03 | 20050603 | 20050603T101500Z", "@2005-06-03", "@2005-06-03", "@2005-06-03T10:15"],
        ["2024-03 | Mar 2024 | 2024", "@2024-03-01", "@2024-03-01", "@2024-01-01"],
        ["1709287200 | 1709287200123", "@2024-03-01T10:00", "@2024-03-01T10:00:00.123"],
      ],
    ],
  ])("%s", async (as, cases) => {
    expect(await expectColumns(cases, { as })).toBe("");
  });

  test("but no order of day and month is made up", async () => {
    const err = await expectColumns(asText("01/02/24 | 03/04/24", "24-03-01 | 24-03-02"), { as: "date" });
    expect(err).toMatch(/"c0".*day-first or month-first[^]*"c1".*day-first or month-first/);
    await expectColumns([["24-03-01", "@2024-03-01"]], { as: "date", dates: "year-first" });
  });
});

describe("tidy", () => {
  test("reads cells as a person would, says so once, and can be passed on by sniff", async () => {
    const cases = [
      ...AMOUNTS,
      ["3.5 | NA | .. | #DIV/0! | [x]", 3.5, null, null, null, null],
      ["2005.06.03 | n/a | 04-Mar-24", "@2005-06-03", null, "@2024-03-04"],
      ["true | - | FALSE", true, null, false],
      ["9,007,199,254,740,993 | 1", "9007199254740993n", "1n"],
      ...asText("007 | 12", "NA | NO", "+4915112345678", "192.168.100.200", "13.1.10", "1,2,3", "2024-03", "(1 | 2)"),
    ];
    const err = await expectColumns(cases, TIDY);
    expect(err.split("\n")).toEqual([expect.stringMatching(/tidy .*percentages.* in c6.*missing as null in c9/)]);
    const { value: options } = await data('sc.sniff("t.csv", { tidy: true })');
    expect(await rowsOf("t.csv", options)).toEqual(await rowsOf("t.csv", TIDY));
  });

  test("can be asked of an empty file", async () => {
    for (const name of ["t.csv", "t.json"]) expect(await read(name, "", TIDY)).toEqual({ value: [], err: "" });
  });

  test("does not drop a unit that tells numbers apart", async () => {
    const err = await expectColumns(asText("$5 | €5", "5 kg | 6 kg"), TIDY);
    expect(err).toMatch(/"c0".*units, such as "\$5" and "€5".*\n.*"c1".*units, such as "5 kg"/);
  });

  test("tells of what it meets past the sample, where another currency does not fit", async () => {
    const content = `id,price\n${`1,$${"1".repeat(9)}.${"5".repeat(4)}\n`.repeat(70_000)}2,NA\n3,€4\n4,$5\n`;
    const { value, err } = await read("long.csv", content, TIDY, "filter(r => r.id > 1).map(r => r.price).collect()");
    expect(value).toEqual([null, "€4", 5]);
    expect(err).toMatch(/missing as null in price/);
    expect(err).toMatch(/line 70003: "€4" does not fit/);
  });

  test("reads back the numbers and dates that Intl writes", async () => {
    const locale = fc.constantFrom("en-US", "en-GB", "en-IN", "de-DE", "de-CH", "fr-FR", "es-ES", "it-IT", "nl-NL");
    const style = fc.constantFrom(
      { signDisplay: "always" },
      { style: "currency", currency: "EUR" },
      { style: "currency", currency: "USD", currencyDisplay: "code", currencySign: "accounting" },
      { style: "percent" },
    );
    const cents = fc.array(fc.integer({ min: -1e9, max: 1e9 }).filter(Boolean), { minLength: 5, maxLength: 5 });
    const days = fc.array(fc.integer({ min: -20_000, max: 40_000 }), { minLength: 5, maxLength: 5 });
    const month = fc.constantFrom("short", "long");
    const cases = samples(fc.tuple(locale, style, cents, month, days), byStrength(60, 1000)).flatMap(
      ([locale, style, cents, month, days]) => {
        const number = new Intl.NumberFormat(locale, { ...style, minimumFractionDigits: 2 });
        const date = new Intl.DateTimeFormat(locale, { day: "numeric", month, year: "numeric", timeZone: "UTC" });
        const numbers = cents.map((count) => count / (style.style === "percent" ? 10_000 : 100));
        const dates = days.map((count) => new Date(count * 86_400_000));
        return [
          [numbers.map(number.format).join(" | "), ...numbers],
          [dates.map(date.format).join(" | "), ...dates.map((each) => `@${each.toJSON().slice(0, 10)}`)],
        ];
      },
    );
    await expectColumns(cases, TIDY);
  });
});

describe("JSON", () => {
  const ITEMS = [{ id: 1 }, { id: 2, s: '"],{' }];
  const items = JSON.stringify(ITEMS);

  test("has Python's NaN and Infinity, outside its strings", async () => {
    const record = '{"a": NaN, "b": [-Infinity, 0e-0, 9007199254740993], "c": "x: NaN, y"}';
    const value = Array(2).fill({ a: "<NaN>", b: ["<-Infinity>", 0, "9007199254740993n"], c: "x: NaN, y" });
    expect(await read("unnamed", `${record}\n${record}\n`)).toEqual({ value, err: "" });
    expect(await read("t.json", `[${record},\n${record}]`)).toEqual({ value, err: "" });
    await expect(read("t.json", '[{"a": NaN,\n"b" 1}]')).rejects.toThrow(/line 2: a record is not JSON/);
  });

  test("takes types, for inner fields too", async () => {
    const content = '{"t":"2005.06.03","n":"1,200.5","id":7,"in":[{"at":1709287200}]}\n{"t":null,"n":"x","id":"a"}\n';
    const types = { t: "date", n: "number", id: "string", "in.at": "date", typo: "date" };
    const { value, err } = await read("t.jsonl", content, { types });
    expect(value).toEqual([
      { t: "@2005-06-03", n: 1200.5, id: "7", in: [{ at: "@2024-03-01T10:00" }] },
      { t: null, n: "x", id: "a" },
    ]);
    expect(err).toMatch(/no field "typo".*\n.*line 2: "x" does not fit the number column "n"/);
    expect((await type('sc.jsonFile("t.jsonl", { types: { t: "date" } })')).out).toMatch(/t: Date \| null/);
  });

  test("has no notice for ids and codes that are text throughout", async () => {
    const record = { id: "12", userID: "7", order_id: "8", postalCode: "10115", version: "1.2" };
    expect(await read("t.jsonl", `${JSON.stringify(record)}\n`)).toEqual({ value: [record], err: "" });
    const { err } = await read("t.jsonl", '{"id":"12","paid":"3"}\n{"id":13,"paid":"4"}\n');
    expect(err).toMatch(/"id" holds text.*\n.*"paid" holds text/);
  });

  test("has its numbers in text read by tidy, and otherwise named", async () => {
    const records = [
      { n: 1, price: "$1,200", zip: "01067", day: "2024-03-04", land: "NA" },
      { n: "NA", price: "$5", zip: "80331", day: "2024-03-05", land: "NO" },
    ];
    const { value, err } = await read("t.json", JSON.stringify(records));
    expect(value).toEqual(records);
    expect(err.split("\n")).toEqual(
      [/"n".*"NA".*null.*tidy/, /"price".*tidy/].map((text) => expect.stringMatching(text)),
    );
    const tidied = await rowsOf("t.json", TIDY);
    expect(tidied.value).toEqual([
      { ...records[0], price: 1200 },
      { ...records[1], n: null, price: 5 },
    ]);
    expect(await rowsOf("t.json", (await data('sc.sniff("t.json", { tidy: true })')).value)).toEqual(tidied);
  });

  test.each([
    [`{"page":1,"tags":["a"],"data":${items},"next":{"at":"]"}}`, "data"],
    [`{\n "type": "FeatureCollection",\n "bbox": [1, 2],\n "features": ${items}\n}\n`, "features"],
    [`{"head":{"q":"\\"a\\":["},"re\\u0073ponse":{"docs":${items}}}`, "response.docs"],
  ])("%j gives its items under tidy, and else a notice", async (content, path) => {
    const plain = await read("t.json", content);
    expect(plain).toEqual({ value: [JSON.parse(content)], err: expect.stringMatching(`"${path}".*tidy: true`) });
    expect(await rowsOf("t.json", TIDY)).toEqual({ value: ITEMS, err: expect.stringMatching(`tidy .*"${path}"`) });
    const { value: options } = await data('sc.sniff("t.json", { tidy: true })');
    expect([options.items, await rowsOf("t.json", options)]).toEqual([path, { value: ITEMS, err: "" }]);
  });

  test("gives the same items wherever its reads end", async () => {
    write("t.json", `{"a\\"":{"b":[[]]},"né":{"docs":${items},"z":"]"},"y":[1]}`);
    const { value } = await data(`[1, 2, 3, 7, 65536].map(size => {
      sc.hadoopConfiguration.set("io.file.buffer.size", String(size));
      return sc.jsonFile("t.json", { items: "né.docs" }).collect() })`);
    expect(value).toEqual(Array(5).fill(ITEMS));
  });

  test("records that hold arrays are not unwrapped, and no array is dropped without a word", async () => {
    const line = `{"data":${items}}\n`;
    expect(await read("t.json", line + line, TIDY)).toEqual({ value: Array(2).fill({ data: ITEMS }), err: "" });
    expect((await rowsOf("t.json", { items: "data" })).value).toEqual([...ITEMS, ...ITEMS]);
    expect((await read("t.json", `{"a":${items},"b":${items}}`, TIDY)).err).toMatch(/arrays "a", "b".*items: "a"/);
    const long = JSON.stringify(Array.from({ length: 20_000 }, (_, id) => ({ id, pad: "x".repeat(50) })));
    expect(await read("t.json", `{"a":${long},"b":${items}}`, TIDY, "count()")).toEqual({
      value: 20_000,
      err: expect.stringMatching(/only the items of "a" are read, and not those of "b"/),
    });
  });

  test.each([
    [`{"rows":${items}}`, /line 1: .*no array "data"; its arrays are rows/],
    [`{"data":${items},\n"n":`, /cut short/],
    [items, /an object should start here/],
  ])("%j has no items to give", async (content, message) => {
    write("t.json", content);
    expect(await error('sc.jsonFile("t.json", { items: "data" }).count()')).toMatch(message);
  });
});

describe("columns with numbers for names keep their order", () => {
  const ORDER = /item\W+2024\W+2023\W+note/;
  const firstLine = async (path) => (await data(`sc.textFile("${path}").first()`)).value;

  test("from each format to each other, through any operator", async () => {
    write("years.csv", "item,2024,2023,note\nsales,10,20,a\ncosts,5,6,b\n");
    await type(`const years = sc.csvFile("years.csv", { header: true }).filter(r => r.item).cache().sortBy(r => r.item)
      years.saveAsParquetFile("years-1")
      sc.load("years-1").saveAsJsonFile("years-2.json", { single: true })
      sc.load("years-2.json").repartition(1).saveAsCsvFile("years-3")`);
    expect(await firstLine("years-2.json")).toBe('{"item":"costs","2024":5,"2023":6,"note":"b"}');
    expect(await firstLine("years-3")).toBe("item,2024,2023,note");
    expect((await type("years.show()")).out).toMatch(ORDER);
    for (const input of ["years.describe()", ":check years-1"]) {
      expect(
        (await type(input)).out
          .match(/^\W*(item|202\d|note)\b/gm)
          ?.slice(0, 4)
          .join(),
      ).toMatch(ORDER);
    }
  });

  test("beside columns that a map has renamed or added", async () => {
    const { out } = await type("years.map(({ item, ...rest }) => ({ name: item, ...rest, sum: 1 })).show()");
    expect(out).toMatch(/name\W+2024\W+2023\W+note\W+sum/);
  });
});
