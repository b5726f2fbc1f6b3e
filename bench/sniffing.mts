// How often the separator and the quote of real CSV files are guessed right, beside DuckDB's sniffer.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { printTable, succeeds, TSHELL } from "./measure.mts";
import { PYTHON } from "./peers.mts";

/** Each set's folder in a copy of ws-garcia/CSVsniffer, and the file with its dialects. */
const SETS = [
  ["CSV_Wrangling", "CSV_Wrangling", "CCSV-manual_Dialect_Annotation.txt"],
  ["W3C-CSVW", "W3C-CSVW", "W3C-CSVW-dialect_annotations.txt"],
  ["Pollock", "CSV", "POLLOCK-dialect_annotations.txt"],
];

const MARKS: Record<string, string> = {
  comma: ",",
  semicolon: ";",
  tab: "\t",
  space: " ",
  vslash: "|",
  nsign: "#",
  doublequote: '"',
  singlequote: "'",
};

interface Dialect {
  separator: string;
  quote: string;
}

type Labelled = Dialect & { set: string; path: string };

/** A guess for each path, or `null` where the sniffer failed. */
type Sniffer = (paths: string[]) => (Dialect | null)[];

function labelledFiles(root: string): Labelled[] {
  return SETS.flatMap(([set, folder, labels]) =>
    readFileSync(join(root, "python/ground truth", labels), "utf8")
      .split(/\r?\n/)
      .map((line) => line.split("|"))
      .filter(([, , separator]) => separator in MARKS)
      .map(([name, , separator, quote]) => ({
        set,
        path: join(root, "python", folder, name),
        separator: MARKS[separator],
        quote: MARKS[quote],
      }))
      .filter(({ path }) => existsSync(path)),
  );
}

const run = (command: string, args: string[], input: string): (Dialect | null)[] =>
  JSON.parse(execFileSync(command, args, { input, encoding: "utf8", stdio: ["pipe", "pipe", "ignore"] }));

const inTshell =
  (command: string): Sniffer =>
  (paths) => {
    const program = `JSON.stringify(JSON.parse(sc.textFile("-").first()).map((path: string) => {
      try {
        const { separator, quote } = sc.sniff(path, { format: "csv" });
        return { separator, quote };
      } catch {
        return null;
      }
    }))`;
    return run(command, ["-e", program], JSON.stringify(paths));
  };

/** DuckDB is told the one thing that it does not guess, which is whether a file is UTF-8. */
const inDuckDB =
  (settings: string): Sniffer =>
  (paths) => {
    const program = `import duckdb, glob, json, sys
def sniff(path):
    for encoding in ["utf-8", "latin-1", "utf-16"]:
        try:
            query = f"select Delimiter, Quote from sniff_csv(?, encoding = '{encoding}'${settings})"
            separator, quote = duckdb.connect().execute(query, [glob.escape(path)]).fetchone()
            return {"separator": separator, "quote": "" if quote == "(empty)" else quote}
        except Exception:
            pass
print(json.dumps([sniff(path) for path in json.load(sys.stdin)]))`;
    return run(PYTHON, ["-c", program], JSON.stringify(paths));
  };

/** A quote that opens no cell of the file is as good as none. */
function isRight({ path, separator, quote }: Labelled, guess: Dialect | null): boolean {
  if (guess?.separator !== separator) return false;
  const text = readFileSync(path, "latin1");
  const inEffect = (mark: string): string =>
    mark && new RegExp(`(^|[${separator}]) *${mark}`, "m").test(text) ? mark : "";
  return inEffect(guess.quote) === inEffect(quote);
}

/** With the word `misses`, it lists the files that tshell gets wrong. */
export async function sniffing(words: string[]): Promise<void> {
  const { CSV_SNIFFER, OTHER_TSHELL } = process.env;
  if (!CSV_SNIFFER) return console.log("sniffing is skipped: set CSV_SNIFFER to a copy of ws-garcia/CSVsniffer");
  const files = labelledFiles(resolve(CSV_SNIFFER));
  const sniffers = new Map([["tshell", inTshell(TSHELL)]]);
  if (OTHER_TSHELL) sniffers.set("the other tshell", inTshell(OTHER_TSHELL));
  if (succeeds(PYTHON, ["-c", "import duckdb"])) {
    sniffers.set("DuckDB", inDuckDB("")).set("DuckDB, ignore_errors", inDuckDB(", ignore_errors = true"));
  } else console.log("DuckDB is skipped: pip install duckdb, or set PYTHON");

  const guesses = [...sniffers.values()].map((sniff) => sniff(files.map(({ path }) => path)));
  const rows = [...SETS.map(([set]) => set), "all"].map((name) => {
    const own = [...files.entries()].filter(([, { set }]) => name === "all" || set === name);
    const counts = guesses.map((each) => own.filter(([index, file]) => isRight(file, each[index])).length);
    return [
      name,
      String(own.length),
      ...counts.map((count) => `${count} (${((100 * count) / own.length).toFixed(1)}%)`),
    ];
  });
  printTable("Files whose separator and quote are guessed right", ["set", "files", ...sniffers.keys()], rows);
  for (const [index, file] of words.includes("misses") ? files.entries() : []) {
    if (!isRight(file, guesses[0][index])) console.log(JSON.stringify({ ...file, guess: guesses[0][index] }));
  }
}
