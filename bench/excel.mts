// The time and the memory that reading a large workbook takes.
import * as fs from "node:fs";
import { join } from "node:path";
import { rowXml, workbook } from "../test/support/workbooks.mts";
import { DATA } from "./data.mts";
import { bestOfProcesses, megabytes, printTable, seconds, TSHELL, verdict } from "./measure.mts";

const ROWS = 500_000;
const TEXT_COLUMNS = 5;
const MOST_MEGABYTES = 500;

/** Five columns of numbers, dates and flags, and five of shared strings, of which so many are distinct. */
function make(name: string, distinct: number): void {
  if (fs.existsSync(join(DATA, name))) return;
  console.error(`making ${name}...`);
  const strings = Array.from(
    { length: distinct },
    (_, index) => `<t>note ${index} of a customer in Köln, ${(index * 7919).toString(36)}</t>`,
  );
  const header = [
    "id",
    "day",
    "amount",
    "share",
    "paid",
    ...Array.from({ length: TEXT_COLUMNS }, (_, at) => `text${at}`),
  ];
  const rows = Array.from({ length: ROWS }, (_, id) => {
    const texts = Array.from({ length: TEXT_COLUMNS }, (_, at) => ({
      t: "s",
      xml: `<v>${(id * TEXT_COLUMNS + at) % distinct}</v>`,
    }));
    return rowXml(
      [id, { s: 1, xml: `<v>${45_000 + (id % 999)}</v>` }, id % 9973, id / 7, id % 3 === 0, ...texts],
      id + 1,
    );
  });
  fs.writeFileSync(
    join(DATA, name),
    workbook({ Orders: rowXml(header, 0) + rows.join("") }, { strings, formats: [14] }),
  );
}

export async function excel(): Promise<void> {
  const table = [];
  for (const distinct of [1000, ROWS * TEXT_COLUMNS]) {
    const name = `orders-${distinct}.xlsx`;
    make(name, distinct);
    const code = `if (sc.excelFile("${name}").filter(r => r.text4.length > 0).count() !== ${ROWS}) throw "rows are missing"`;
    const run = await bestOfProcesses(TSHELL, ["--master", "local[2]", "-e", code]);
    const peak = `${megabytes(run)} (${MOST_MEGABYTES}: ${verdict(run.peak <= MOST_MEGABYTES)})`;
    table.push([distinct.toLocaleString("en-US"), seconds(run), peak]);
  }
  printTable("Excel", ["distinct texts", "from start to exit", "peak"], table);
}
