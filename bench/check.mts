// `tshell check`, from start to exit, against DuckDB's SUMMARIZE in a process that is already running.
import { best, bestOfProcesses, megabytes, printTable, seconds, TSHELL, verdict } from "./measure.mts";
import { inDuckDB } from "./peers.mts";

const MOST = 2;

export async function check(): Promise<void> {
  const sql = "select max(count) from (summarize select * from read_csv('events.csv'))";
  const duck = await inDuckDB([{ name: "check", title: "", target: MOST, ts: "", scala: "", sql }]);
  const run = (file: string): ReturnType<typeof bestOfProcesses> =>
    bestOfProcesses(TSHELL, ["--master", "local[2]", "check", file]);
  const whole = await run("events.csv");
  const tenth = await run("events-tenth.csv");
  const theirs = duck && best(duck.get("check"));
  const ratio = theirs && whole.seconds / theirs.seconds;
  printTable(
    "Checking",
    ["tshell check", "on a tenth", "DuckDB", "times as long"],
    [
      [
        ...[whole, tenth].map((timing) => `${seconds(timing)}, ${megabytes(timing)}`),
        theirs ? `${seconds(theirs)}, ${megabytes(theirs)}` : "",
        ratio ? `${ratio.toFixed(1)} (${MOST}: ${verdict(ratio <= MOST)})` : "",
      ],
    ],
  );
}
