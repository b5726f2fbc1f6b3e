// Workbooks: their cells, their tables, where they are kept, and what is refused.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { samples } from "../support/random";
import { CASE_FILES, folder, prompt, tshell } from "../support/shell";
import { byStrength } from "../support/strength";
import { rowXml, workbook, workbookParts, zip } from "../support/workbooks.mts";

const cwd = folder();
const { data, json, error, type } = prompt([], { cwd, patience: byStrength(40_000, 300_000) });

const SHEET = "xl/worksheets/sheet1.xml";
const PEOPLE = [
  ["name", "age"],
  ["Ann", 31],
  ["Bo", 4],
];
const RECORDS = [
  { name: "Ann", age: 31 },
  { name: "Bo", age: 4 },
];

let files = 0;

/** Gives the path in quotes. */
function saved(bytes, extension = "xlsx") {
  const name = `book${files++}.${extension}`;
  writeFileSync(join(cwd, name), bytes);
  return JSON.stringify(name);
}

const load = (bytes, options = {}) => data(`sc.load(${saved(bytes)}, ${JSON.stringify(options)}).collect()`);
const loadRows = (rows, options, book) => load(workbook({ Data: rows }, book), options);
const failure = (bytes, options = {}) => error(`sc.excelFile(${saved(bytes)}, ${JSON.stringify(options)}).count()`);

/** Each cell is read in a column of its own. */
async function valuesOf(cells, book) {
  const { value } = await loadRows([cells.map((_, index) => `c${index}`), cells], { header: true }, book);
  return Object.values(value[0]);
}

const styled = (value, s = 1) => ({ s, xml: `<v>${value}</v>` });
const shared = (index) => ({ t: "s", xml: `<v>${index}</v>` });
const day = (text) => new Date(text).toJSON();

describe("cells", () => {
  test("texts are shared, inline or a formula's, in runs and with escapes", async () => {
    const strings = [
      '<r><rPr><b/></rPr><t>Bo</t></r>\n <r><t xml:space="preserve">ld </t></r>',
      '<t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh><phoneticPr fontId="1"/>',
      "<t>a_x000D_\r\nb _x005F_x000D_</t>",
      "<t/>",
    ];
    const inline = { t: "inlineStr", xml: "<is><t>&lt;&amp;lt;&#x1F600;&#233;<![CDATA[<&amp;>]]></t></is>" };
    const formula = { t: "str", xml: '<f>"0"&amp;7</f><v>07</v>' };
    expect(await valuesOf([...strings.keys().map(shared), inline, formula], { strings })).toEqual([
      ...["Bold ", "東京", "a\r\nb _x000D_", null],
      ...["<&lt;😀é<&amp;>", "07"],
    ]);
  });

  test("numbers, flags and formulas have their saved values", async () => {
    const written = ["1.1000000000000001", "0.30000000000000004", "1E-3", "9007199254740993"];
    const cells = [...written.map((text) => styled(text, 0)), true, { xml: "<f>1+2</f><v>3</v>" }];
    expect(await valuesOf(cells)).toEqual([1.1, 0.1 + 0.2, 0.001, "9007199254740993n", true, 3]);
  });

  test("a number format makes a date, a time or a code", async () => {
    const cases = [
      [14, 45_000, day("2023-03-15")],
      [22, 45_000.354166666664, day("2023-03-15T08:30Z")],
      [31, 45_000, day("2023-03-15")],
      ['[$-411]ggge"年"m"月"d"日"', 45_000, day("2023-03-15")],
      ["[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", 45_000, day("2023-03-15")],
      [14, 59, day("1900-02-28")],
      [14, 60, "1900-02-29"],
      [14, 61, day("1900-03-01")],
      [14, 1e9, 1e9],
      [20, 0.75, "18:00:00"],
      [32, 0.75, "18:00:00"],
      ["h:mm AM/PM", 45_000.5, day("2023-03-15T12:00Z")],
      ["mm:ss.00", 1.25 / 86_400, "00:00:01.250"],
      [46, 1.5, "36:00:00"],
      ["[mm]:ss", -0.25, "-06:00:00"],
      ["00000", 1067, "01067"],
      ["000\\-00\\-0000", 1_234_567, "001-23-4567"],
      ['0.0" days";[Red]-0.0', 2, 2],
      ["[$USD-409] #,##0.00_)", 2, 2],
      ["0.00E+00", 2, 2],
      ["General\\ \\h", 2, 2],
      [9, 0.05, 0.05],
    ];
    const cells = cases.map(([, value], index) => styled(value, index + 1));
    expect(await valuesOf(cells, { formats: cases.map(([format]) => format) })).toEqual(cases.map((each) => each[2]));
  });

  test("dates count from 1904 where the workbook says so, or are written out", async () => {
    const iso = ["2024-02-29", "2024-02-29T10:00:00.1234567Z", "08:30:00"].map((text) => ({
      t: "d",
      xml: `<v>${text}</v>`,
    }));
    expect(await valuesOf([styled(1), ...iso], { formats: [14], settings: '<workbookPr date1904="true"/>' })).toEqual([
      ...["1904-01-02", "2024-02-29", "2024-02-29T10:00:00.123Z"].map(day),
      "08:30:00",
    ]);
  });

  test("errors and formulas with no value are null, with a warning", async () => {
    const failed = { t: "e", xml: "<f>1/0</f><v>#DIV/0!</v>" };
    const rows = [
      ["id", "n"],
      [1, 5],
      [2, failed],
      [3, { xml: "<f>B2</f><v/>" }],
      [4, { xml: "<f>B2</f><v>0</v>" }],
    ];
    const { value, err } = await loadRows(rows, {}, { settings: '<calcPr fullCalcOnLoad="1"/>' });
    expect(value.map(({ n }) => n)).toEqual([5, null, null, 0]);
    expect(err).toMatch(/sheet "Data" cell B3: a cell holds the error #DIV\/0!/);
    expect(err).toMatch(/cell B4: a formula has no saved value/);
    expect(err).toMatch(/cell B5: a formula's saved value is 0/);
    expect((await loadRows(rows, { types: false })).value[1]).toEqual({ id: "2", n: "#DIV/0!" });
  });

  test("any table comes back as it was written", async () => {
    const text = fc.string({ unit: "grapheme", minLength: 1 }).map((each) => `x${each}`.replaceAll("_x", "_"));
    const row = fc.tuple(text, fc.option(fc.double({ noNaN: true, min: -1e15, max: 1e15 })), fc.option(fc.boolean()));
    const rows = samples(row, byStrength(600, 20_000));
    const { value } = await loadRows([["a", "b", "c"], ...rows]);
    expect(value).toEqual(rows.map(([a, b, c]) => ({ a, b: b === 0 ? 0 : b, c })));
  });

  test("shared strings that do not fit in memory are read from disk, in any order", async () => {
    const count = 1100;
    const strings = Array.from({ length: count }, (_, index) => `<t>${`é${index} `.padEnd(32_000, "-x")}${index}</t>`);
    const rows = strings.map((_, index) => [(index * 701) % count, shared((index * 701) % count)]);
    const path = saved(workbook({ Data: [["n", "s"], ...rows] }, { strings }));
    const isRight = 'r => r.s === `é${r.n} `.padEnd(32000, "-x") + r.n';
    expect(await json(`sc.excelFile(${path}).filter(${isRight}).count()`)).toBe(count);
  });
});

describe("columns", () => {
  const column = async (cells, options) => {
    const { value, err } = await loadRows([["id", "x"], ...cells.map((cell, index) => [index, cell])], options);
    return [value.map(({ x }) => x), err];
  };

  test.each([
    [[1, "2", "n/a", 4], {}, [1, 2, "n/a", 4], /cell B4: "n\/a" does not fit the number column "x"/],
    [[1, "$1,200.50", "n/a", 0.1 + 0.2], { tidy: true }, [1, 1200.5, null, 0.3], /tidy/],
    [["10115", "80331"], {}, ["10115", "80331"], /left as text.*tidy/],
    [["10115", "80331"], { tidy: true }, [10_115, 80_331], /tidy/],
    [[80_331, "01067", 10_115], { tidy: true }, ["80331", "01067", "10115"], /holds text or codes/],
    [["A1", 7, "B2"], {}, ["A1", "7", "B2"], /such as 7 are text too/],
    [["01/02/2024", "03/02/2024"], { dates: "day-first" }, [day("2024-02-01"), day("2024-02-03")], /^$/],
    [[45_000, "2024-02-01"], { types: { x: "date" } }, [day("2023-03-15"), day("2024-02-01")], /^$/],
    [[45_000 + 1 / 3, 45_001 + 1 / 24, 45_002], {}, [45_000 + 1 / 3, 45_001 + 1 / 24, 45_002], /may be dates/],
    [[45_000, 52_000.25, 38_000.99], {}, [45_000, 52_000.25, 38_000.99], /^$/],
    [[1.5, true], { types: { x: "string" } }, ["1.5", "true"], /^$/],
    [[1, -999, "none"], { nullValues: ["-999", "none"] }, [1, null, null], /^$/],
  ])("%j under %j", async (cells, options, values, message) => {
    expect(await column(cells, options)).toEqual([values, expect.stringMatching(message)]);
  });

  test("a cell beside the table is kept, however far down", async () => {
    const { value, err } = await loadRows([["n"], ...Array.from({ length: 2500 }, (_, n) => [n]), [7, null, "late"]]);
    expect([value.at(-1), err]).toEqual([{ n: 7, _c2: "late" }, expect.stringMatching(/cell C2502: .*outside/)]);
  });
});

describe("tables", () => {
  test("a title, and empty rows and columns around the table, are passed over", async () => {
    const rows = [["People of the town"], [], ...PEOPLE.map((row) => [null, null, ...row]), [null, " "]];
    expect(await loadRows({ rows, merges: ["A1:D1"] })).toEqual({
      value: RECORDS,
      err: expect.stringMatching(/title.* 3/),
    });
  });

  test("a range that is formatted as a table starts at its header", async () => {
    const parts = workbookParts({
      Data: [
        ["some", "remarks"],
        ["name", "2024"],
        ["Ann", 2001],
        ["Bo", 2002],
      ],
    });
    const relationships = '<Relationships><Relationship Type="a/table" Target="../t.xml"/></Relationships>';
    const book = zip({
      ...parts,
      "xl/worksheets/_rels/sheet1.xml.rels": relationships,
      "xl/t.xml": '<table ref="A2:B4"/>',
    });
    expect((await load(book)).value[0]).toEqual({ name: "Ann", 2024: 2001 });
  });

  test("header, skipLines and skipFooter say where it is", async () => {
    const rows = [["x", "y"], [], ...PEOPLE, [], ["z", 1]];
    expect(await loadRows(rows, { skipLines: 2, skipFooter: 2 })).toEqual({ value: RECORDS, err: "" });
    expect((await loadRows(rows, { skipLines: 3, skipFooter: 1, header: ["name", "age"] })).value).toEqual(RECORDS);
    expect(
      (
        await loadRows([
          [1, 2],
          [3, 4],
        ])
      ).err,
    ).toMatch(/no header/);
    expect((await loadRows(PEOPLE, { header: false })).value[0]).toEqual({ _c0: "name", _c1: "age" });
  });

  test("merged headings name the columns below them, and tidy repeats merged labels", async () => {
    const rows = [
      ["region", "2024", null, "2025"],
      [null, "in", "out", "in", "out"],
      ["North", 1, 2, 3, 4],
      [null, 5, 6, 7, 8],
    ];
    const sheet = { rows, merges: ["A1:A2", "B1:C1", "D1:E1", "A3:A4"] };
    const { value, err } = await loadRows(sheet);
    expect(value[1]).toEqual({ region: null, "2024 in": 5, "2024 out": 6, "2025 in": 7, "2025 out": 8 });
    expect(err).toMatch(/cell A3: a cell is merged over several rows/);
    expect((await loadRows(sheet, { tidy: true })).value.map(({ region }) => region)).toEqual(["North", "North"]);
  });

  test("a header may be merged over an empty row", async () => {
    const rows = [["name", "age", null], [], ["Ann", 31, 1], ["Bo", 4, 2]];
    const { value } = await loadRows({ rows, merges: ["A1:A2", "B1:C2"] });
    expect(value[0]).toEqual({ name: "Ann", age: 31, age_2: 1 });
  });

  test("units, totals, notes and empty rows get a notice, even from first, and tidy deals with them", async () => {
    const rows = [
      ["item", "mass"],
      [null, "kg"],
      ["a", 1],
      [],
      ["b", 2],
      ["c", 4],
      ["Total", 7],
      [],
      ["Source: the scales"],
    ];
    const path = saved(workbook({ Data: rows }));
    const { err } = await data(`sc.load(${path}).first()`);
    for (const told of [
      /row 2: .*units/,
      /row 4: .*empty/,
      /row 7: .*total/,
      /row 9: .*note.*pass { tidy: true } or { skipFooter }/,
    ])
      expect(err).toMatch(told);
    expect(await json(`sc.load(${path}).count()`)).toBe(6);
    expect(await json(`sc.load(${path}, { tidy: true }).map(r => r.mass).collect()`)).toEqual([1, null, 2, 4]);
  });

  test("what sniff says reads the same rows, and gives them a type at the prompt", async () => {
    const path = JSON.stringify(join(CASE_FILES, "towns.xlsx"));
    const types = { town: "string", zip: "string", people: "number" };
    expect(await json(`sc.sniff(${path})`)).toMatchObject({ format: "excel", sheet: "Towns", skipLines: 2, types });
    expect(await data(`sc.load(${path}, sc.sniff(${path})).map(r => r.zip).collect()`)).toEqual({
      value: ["0150", "69001"],
      err: "",
    });
    expect((await type(`sc.excelFile(${path}, { sheet: "Visits", tidy: true }).first()`)).out).toMatch(
      /: \{ day: Date; start: string; cost: number \}/,
    );
  });
});

describe("sheets", () => {
  const book = workbook({
    Chart: { rows: [], kind: "chartsheet" },
    Old: { rows: [["n"], [1]], state: "hidden" },
    Blank: [[" "]],
    "R&D": PEOPLE,
  });

  test("the first visible one with cells is read, with a notice of the others", async () => {
    expect(await load(book)).toEqual({
      value: RECORDS,
      err: expect.stringMatching(/"R&D" is read, and not "Old" \(hidden\)/),
    });
    expect(await load(workbook({ Blank: [] }))).toEqual({ value: [], err: "" });
  });

  test("sheet chooses by name or by place", async () => {
    expect(await load(book, { sheet: "old" })).toEqual({ value: [{ n: 1 }], err: "" });
    expect((await load(book, { sheet: 2 })).value).toEqual([{ n: 1 }]);
    expect(await failure(book, { sheet: "New" })).toMatch(/has no sheet "New"; its sheets are "Chart", "Old"/);
    expect(await failure(book, { sheet: 1 })).toMatch(/"Chart" is a chart/);
    expect(await failure(book, { sheet: 0 })).toMatch(/its number from 1/);
  });

  test("check reads every sheet", async () => {
    const bad = [
      ["n", "m"],
      [1, 1],
      [2, { t: "e", xml: "<v>#REF!</v>" }],
      [1, 1],
    ];
    const directory = folder({ "a.xlsx": workbook({ Good: PEOPLE, Blank: [], Bad: bad }), "~$a.xlsx": "\x03Ann" });
    const { status, out } = await tshell(["check", "--json", directory]);
    const { dataSets, problems } = JSON.parse(out);
    expect([status, dataSets.map(({ sheet, records }) => [sheet, records])]).toEqual([
      1,
      [
        ["Good", 2],
        ["Bad", 3],
      ],
    ]);
    expect(problems.map(({ message }) => message)).toEqual([
      expect.stringMatching(/sheet "Bad" cell B3: .*#REF!/),
      expect.stringMatching(/sheet "Bad" record 3: .*same as an earlier/),
    ]);
  });
});

describe("writers' habits", () => {
  const parts = workbookParts({ Data: PEOPLE });
  const rewritten = (change, rename = (name) => name) =>
    zip(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [rename(name), change(xml)])));

  test.each([
    [
      "prefixes",
      (xml) =>
        xml
          .replace(/<(\/?)(?=\w)/g, "<$1x:")
          .replace("xmlns=", "xmlns:x=")
          .replace(/r(?=:id|="http)/g, "rel"),
    ],
    ["strict namespaces", (xml) => xml.replace(/schemas.openxmlformats.org\/(\w+)\/2006/g, "purl.oclc.org/ooxml/$1")],
    ["no addresses", (xml) => xml.replace(/ r="\w+"/g, "")],
    ["indentation and single quotes", (xml) => xml.replaceAll("><", ">\r\n  <").replaceAll('"', "'")],
    ["UTF-16", (xml) => Buffer.from(`\ufeff${xml}`, "utf16le")],
    ["backslashes and capitals", (xml) => xml, (name) => name.replaceAll("/", "\\").toUpperCase()],
  ])("%s", async (_, change, rename) => {
    expect(await load(rewritten(change, rename))).toEqual({ value: RECORDS, err: "" });
  });
});

describe("places", () => {
  const book = workbook({ Data: PEOPLE });

  test("a workbook is known under any name, and inside gzip or a zip", async () => {
    const paths = [
      saved(book, "xlsm"),
      saved(book, "zip"),
      saved(gzipSync(book), "gz"),
      saved(zip({ "in/a.xlsx": book }), "zip"),
    ];
    expect(await json(`[${paths}].map(path => sc.load(path).collect())`)).toEqual(paths.map(() => RECORDS));
  });

  test("a folder's workbooks are read by their own headers, without Excel's lock files", async () => {
    const directory = folder({
      "year=2024/a.xlsx": book,
      "year=2024/~$a.xlsx": "\x03Ann",
      "year=2025/b.xlsx": workbook({
        Other: [
          ["age", "name"],
          [9, "Cy"],
        ],
      }),
      "year=2025/c.xlsx": workbook({
        Other: [
          ["Di", 8],
          ["Ed", 7],
        ],
      }),
      "year=2025/d.xlsx": workbook({
        Other: [
          ["name", "size"],
          ["Fe", 6],
        ],
      }),
    });
    const { value, err } = await data(`sc.load("${directory}").map(r => Object.values(r).join()).collect()`);
    expect(value).toEqual(["Ann,31,2024", "Bo,4,2024", "Cy,9,2025", "Di,8,2025", "Ed,7,2025", "Fe,6,2025"]);
    expect(err).toMatch(/c\.xlsx.* no header/);
    expect(err).toMatch(/d\.xlsx sheet "Other" row 1: .*lacks age and adds size/);
  });

  test("a server sends it by ranges, or whole", async () => {
    const server = createServer(({ url, headers }, response) => {
      const [, first, last] = (url === "/ranges" && /(\d+)-(\d*)/.exec(headers.range)) || [];
      if (first === undefined) return response.writeHead(200, { "content-length": book.length }).end(book);
      const part = book.subarray(+first, +(last || Infinity) + 1);
      response
        .writeHead(206, { "content-range": `bytes ${first}-${+first + part.length - 1}/${book.length}` })
        .end(part);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const site = `http://127.0.0.1:${server.address().port}`;
    const read = json(`["ranges", "whole"].map(way => sc.load("${site}/" + way).collect())`);
    expect(await read.finally(() => server.close())).toEqual([RECORDS, RECORDS]);
  });
});

describe("refusals", () => {
  /** The start of a compound file, whose directory is its first sector. */
  function compound(entry) {
    const bytes = Buffer.alloc(1024);
    bytes.write("d0cf11e0a1b11ae1", "hex");
    bytes[30] = 9;
    bytes.write(entry, 640, "utf16le");
    return bytes;
  }
  const withSheet = (xml) => zip({ ...workbookParts({ Data: [] }), [SHEET]: xml });
  const long = "x".repeat(2 ** 20);

  test.each([
    [/encrypted.*no password/, () => compound("EncryptedPackage")],
    [/Excel 97-2003 workbook \(xls\).*save it as .xlsx/, () => compound("Workbook")],
    [/binary Excel workbook \(xlsb\)/, () => zip({ "[Content_Types].xml": "", "xl/workbook.bin": "" })],
    [/OpenDocument spreadsheet \(ods\)/, () => zip({ mimetype: "", "content.xml": "" })],
    [/a Word document/, () => zip({ "[Content_Types].xml": "", "word/document.xml": "" })],
    [/is not an Excel workbook/, () => "a,b\n1,2\n"],
    [/sheet1.xml, its XML is not well-formed/, () => withSheet("<worksheet><sheetData><row>")],
    [/DOCTYPE/, () => withSheet('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>')],
    [/A1 refers to a text that the workbook lacks/, () => workbook({ Data: [[shared(3)]] })],
    [/nested more than 512 deep/, () => withSheet("<a>".repeat(600))],
    [/more than 20000 cells/, () => workbook({ Data: '<row><c r="ZZZZ1"><v>1</v></c></row>' })],
    [/more than 16777216 rows/, () => workbook({ Data: rowXml([1], 2 ** 25) })],
    [/a tag or a text of more than 16 MiB/, () => withSheet(`<a>${long.repeat(17)}</a>`)],
    [
      /row 1 holds more than 16 MiB/,
      () => workbook({ Data: [Array(17).fill(shared(0))] }, { strings: [`<t>${long}</t>`] }),
    ],
  ])("%s", async (message, make) => expect(await failure(make())).toMatch(message));

  test("the other readers name a workbook", async () => {
    const path = saved(workbook({ Data: PEOPLE }));
    for (const reader of ["csvFile", "parquetFile"]) {
      expect(await error(`sc.${reader}(${path}).count()`)).toMatch(
        /it is an Excel workbook \(xlsx\); read it with excelFile/,
      );
    }
  });

  /** For each file, its rows or the message of its error. */
  async function outcomesOf(variants) {
    const directory = folder(Object.fromEntries(variants.map((bytes, index) => [`f${index}.xlsx`, bytes])));
    return json(`[...Array(${variants.length}).keys()].map(i => {
      try { return sc.excelFile("${directory}/f" + i + ".xlsx").collect() } catch (error) { return error.message } })`);
  }

  test("a cut or changed workbook fails with its path, or gives the same rows", async () => {
    const whole = readFileSync(join(CASE_FILES, "towns.xlsx"));
    const variants = samples(fc.noBias(fc.integer({ min: 1, max: whole.length - 1 })), byStrength(24, 600)).map(
      (at, index) =>
        index % 5 === 0
          ? whole.subarray(0, at)
          : whole.map((byte, each) => (each === at ? byte ^ [1, 0x80, 0xff][index % 3] : byte)),
    );
    const [expected, ...outcomes] = await outcomesOf([whole, ...variants]);
    expect([expected.length, outcomes.some((outcome) => typeof outcome === "string")]).toEqual([2, true]);
    for (const [index, outcome] of outcomes.entries()) {
      expect(outcome).toEqual(typeof outcome === "string" ? expect.stringContaining(`/f${index + 1}.xlsx `) : expected);
    }
  });

  test("XML that is wrong under a right checksum fails with the path, or is read", async () => {
    const rows = [
      ["a", "b"],
      [shared(0), styled(45_000)],
      [shared(0), true],
    ];
    const parts = workbookParts({ Data: { rows, merges: ["A2:A3"] } }, { strings: ["<t>x</t>"], formats: ["d"] });
    const change = fc.tuple(
      fc.constantFrom(SHEET, ...Object.keys(parts)),
      fc.nat(),
      fc.constantFrom("", ...'<>"/&-9Z', "&#99999999;"),
    );
    const variants = samples(fc.noBias(change), byStrength(24, 600)).map(([name, place, text]) => {
      const at = place % parts[name].length;
      return zip({ ...parts, [name]: parts[name].slice(0, at) + text + parts[name].slice(at + 1) });
    });
    const messages = (await outcomesOf(variants)).filter((outcome) => typeof outcome === "string");
    expect(messages.length).toBeGreaterThan(5);
    for (const message of messages) expect(message).toMatch(/f\d+\.xlsx (is damaged|cannot be read): /);
  });
});
