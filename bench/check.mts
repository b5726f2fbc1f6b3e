// `tshell check`, from start to exit, against DuckDB's SUMMARIZE in a process that is already running.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { DATA } from "./data.mts";
import {
  best,
  bestOfProcesses,
  inTshell,
  megabytes,
  printTable,
  seconds,
  type Timing,
  TSHELL,
  verdict,
} from "./measure.mts";
import { inDuckDB } from "./peers.mts";

const MOST_TIMES = 1.5;
const MOST_MEGABYTES = 500;

const FORMATS = [
  { name: "CSV", extension: "csv" },
  { name: "Parquet", extension: "parquet" },
];

async function makeParquet(stem: string): Promise<void> {
  if (existsSync(join(DATA, `${stem}.parquet`))) return;
  await inTshell(`sc.csvFile("${stem}.csv").saveAsParquetFile("${stem}.parquet", { single: true })`, { times: 1 });
}

const run = (file: string): Promise<Timing> => bestOfProcesses(TSHELL, ["--master", "local[2]", "check", file]);

const shown = (timing: Timing | undefined): string => (timing ? `${seconds(timing)}, ${megabytes(timing)}` : "");

export async function check(): Promise<void> {
  for (const stem of ["events", "events-tenth"]) await makeParquet(stem);
  const rows: string[][] = [];
  for (const { name, extension } of FORMATS) {
    const sql = `select max(count) from (summarize from 'events.${extension}')`;
    const duck = await inDuckDB([{ name, title: "", target: MOST_TIMES, ts: "", scala: "", sql }]);
    const theirs = duck && best(duck.get(name));
    const whole = await run(`events.${extension}`);
    const tenth = await run(`events-tenth.${extension}`);
    const ratio = theirs && whole.seconds / theirs.seconds;
    rows.push([
      name,
      `${shown(whole)} (${MOST_MEGABYTES}: ${verdict(whole.peak <= MOST_MEGABYTES)})`,
      shown(tenth),
      shown(theirs),
      ratio ? `${ratio.toFixed(1)} (${MOST_TIMES}: ${verdict(ratio <= MOST_TIMES)})` : "",
    ]);
  }
  printTable("Checking", ["format", "tshell check", "on a tenth", "DuckDB", "times as long"], rows);
}
