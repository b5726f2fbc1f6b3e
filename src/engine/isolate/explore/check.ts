// Reads files once, and gathers their summary and everything that is amiss in them.
import { tallyCsvLineEnds } from "../../../storage/formats/csv/portable/line-ends";
import { FORMATS } from "../../../storage/formats/descriptors";
import type { Chunk } from "../../../storage/portable/chunks";
import { ChunkProblems, type ParseReport } from "../../../storage/portable/problems/chunk-problems";
import type { Details } from "../../../storage/portable/problems/kinds";
import { type Problem, topicOf } from "../../../storage/portable/problems/problem";
import type { Place, Source, Split } from "../../../storage/portable/source";
import { sortedAsInFile } from "../../../storage/portable/tables/column-order";
import { type LineEnds, tallyLineEnds } from "../../../storage/portable/tables/lines";
import { parseChunk, textOfChunk } from "../../../storage/portable/text-chunks";
import type { CheckResult } from "../../protocol/inspections";
import type { Context } from "../driver/context";
import { runPlan } from "../driver/job";
import { newPlan, type Plan } from "../driver/plan";
import { unchanged } from "../operators/narrow";
import { host, thread } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import { readPages, toInputPage, withConstants } from "../task/pages";
import { Records, type Transform } from "../task/records";
import { kernel } from "../values/kernels";
import { TYPES } from "./column-tally";
import { DuplicateCounter, type Position, PrintBuckets, type Prints } from "./duplicates";
import { gatherInTasks } from "./gathering";
import { NestedTypes } from "./nested-types";
import { packed, type PackedTally, unpacked } from "./packed-tally";
import { RowSink } from "./row-sink";
import { discard } from "./sweeper";
import { summarize, TableTally, typesOf } from "./table-tally";

/** The fingerprints of this many bytes of input meet in one task. */
const BUCKET_BYTES = 24 * 2 ** 20;
/** About how many bytes of text it takes to hold the rows of one byte of a binary format. */
const DENSITY = 3;

interface Read {
  rows: unknown[];
  text: string;
  placeOf?(row: number): Place;
}

/** Unlike a job, a check goes on after a fault. */
function reportParsing({ range: { path, start } }: Place, { problems, fault }: ParseReport): void {
  if (fault) {
    const { detail, place } = fault;
    problems.push({
      kind: "damaged",
      damage: { kind: "malformed", path, detail },
      count: 1,
      path,
      start,
      places: [place],
    });
  }
  if (problems.length > 0) thread.report(problems);
}

function readChunk(chunk: Chunk): Read {
  if (!("place" in chunk)) {
    return { rows: new Records([toInputPage(chunk)]).toArray(), text: "lines" in chunk ? chunk.lines : "" };
  }
  const parsed = parseChunk(chunk);
  const text = textOfChunk(chunk);
  reportParsing(chunk.place, parsed);
  return {
    rows: withConstants(parsed.rows, chunk.place.range.constants),
    text,
    placeOf: (row) => new ChunkProblems(text, chunk.place).placeAt(parsed.starts[row]),
  };
}

/** Gives the chunk's rows to the sink, and counts its line ends. */
function feed(chunk: Chunk, sink: RowSink, lineEnds: LineEnds): void {
  if ("columns" in chunk) {
    new Records([toInputPage(chunk)]).divertingColumns((page) => sink.page(page)).forEach((row) => sink.row(row));
  } else if ("csv" in chunk && !chunk.place.range.constants) {
    reportParsing(chunk.place, sink.csv(chunk));
    tallyCsvLineEnds(chunk.csv, chunk.marks, lineEnds);
    discard(2 * chunk.csv.length);
  } else {
    const { rows, text } = readChunk(chunk);
    for (const row of rows) sink.row(row);
    tallyLineEnds(text, lineEnds);
  }
}

const chunksOf = (source: Source, split: Split): Iterable<Chunk> =>
  readPages(
    () => thread.openSplit(source, split, {}),
    (chunk) => chunk,
  );

/** About how many bytes of text there are. A file that is not split is likely to be compressed. */
const weightOf = (splits: Split[]): number =>
  splits.reduce((sum, [{ start, end, size }]) => sum + (end - start) * (end - start === size ? 8 : 1), 0);

interface Tallied {
  tally: PackedTally;
  problems: Problem[];
  lineEnds: LineEnds;
}

/** Fingerprints go to their buckets, and everything else to the first. */
const scanning = kernel(
  "check.scanning",
  (source: Source, splits: Split[], weight: number, buckets: number): Transform =>
    (_, partition) => {
      function* pairs(): Generator<[number, Prints | Tallied]> {
        const { isTable, hasUntypedColumns } = FORMATS[source.format];
        const nested = hasUntypedColumns ? new NestedTypes() : undefined;
        const tally = new TableTally(partition, nested, weightOf([splits[partition]]) / (weight || 1));
        const lineEnds = { LF: 0, CRLF: 0, CR: 0 };
        const prints = isTable ? new PrintBuckets(buckets, partition) : undefined;
        const sink = new RowSink(tally, prints);
        for (const chunk of chunksOf(source, splits[partition])) {
          feed(chunk, sink, lineEnds);
          yield* prints?.ready.splice(0) ?? [];
        }
        prints?.finish();
        yield* prints?.ready ?? [];
        yield [0, { tally: packed(tally), lineEnds, problems: thread.takeProblems() }];
      }
      return Records.of(pairs());
    },
);

/** A problem whose first case is known only by its position. */
type Unplaced = Details & { count: number; first: Position };

/** Values of another type than most of their column's. A CSV's reader has told of those already. */
function straysOf({ columns, nested }: TableTally): Unplaced[] {
  const own = [...columns].map(([name, { extents }]) => [name, extents] as const);
  return [...own, ...(nested?.fields ?? [])].flatMap(([name, extents]) => {
    const [main, ...others] = typesOf(extents);
    return others.map((type): Unplaced => {
      const { count, first } = extents[type];
      return { kind: "stray-type", column: name, type: TYPES[main], found: TYPES[type], count, first };
    });
  });
}

interface Gathered extends Omit<CheckResult, "notices"> {
  unplaced: Unplaced[];
  /** The records of each partition. */
  counts: number[];
}

const gathering = kernel("check.gathering", (findsStrays: boolean): Transform => ([input]) => {
  const whole = new TableTally(0, new NestedTypes());
  const duplicates = new DuplicateCounter();
  const lineEnds = { LF: 0, CRLF: 0, CR: 0 };
  const problems: Problem[] = [];
  const counts: number[] = [];
  input.forEach(([, part]: [number, Prints | Tallied]) => {
    if (Array.isArray(part)) {
      duplicates.addAll(part);
      return discard(2 * part[1].byteLength);
    }
    const tally = unpacked(part.tally);
    whole.merge(tally);
    counts.push(tally.records);
    problems.push(...part.problems);
    for (const name of ["LF", "CRLF", "CR"] as const) lineEnds[name] += part.lineEnds[name];
  });
  const { count, first } = duplicates;
  const repeated: Unplaced[] = first ? [{ kind: "duplicate-row", count, first }] : [];
  const gathered: Gathered = {
    ...summarize(whole),
    problems,
    lineEnds,
    counts,
    unplaced: [...(findsStrays ? straysOf(whole) : []), ...repeated],
  };
  return Records.of([gathered]);
});

const locating = kernel("check.locating", (source: Source, split: Split, wanted: number): Transform => () => {
  let places: Place[] = [];
  let row = wanted;
  for (const chunk of chunksOf(source, split)) {
    const { rows, placeOf } = readChunk(chunk);
    if (row < rows.length && placeOf) places = [placeOf(row)];
    if ((row -= rows.length) < 0) break;
  }
  thread.takeProblems();
  return Records.of(places);
});

const generated = (site: CallSite, partitions: number, fn: Transform): Plan =>
  newPlan({ operation: { kind: "transform" }, partitions, site, fn });

/** What has been read, and how many records each split gave. */
interface Scan {
  context: Context;
  site: CallSite;
  source: Source;
  splits: Split[];
  counts: number[];
}

/** Tells cases of one kind as one problem. The first is read again to find its line, or else gets its record's number. */
function placed(cases: Unplaced[], { context, site, source, splits, counts }: Scan): Problem {
  const [earliest] = cases.sort(({ first: a }, { first: b }) => a[0] - b[0] || a[1] - b[1]);
  const { first, ...problem } = earliest;
  const [partition, row] = first;
  const [{ path, start }] = splits[partition];
  const plan = generated(site, 1, locating(source, splits[partition], row));
  const [places] = runPlan<Place>({ context, plan, site, transform: unchanged(), aside: true });
  const before = counts.filter((_, index) => index < partition && splits[index][0].path === path);
  const record = before.reduce((sum, count) => sum + count, row + 1);
  const count = cases.reduce((sum, each) => sum + each.count, 0);
  return { ...problem, count, path, start, places, record: places.length > 0 ? undefined : record };
}

export function check(context: Context, given: Source): CheckResult {
  const site = CallSite.named(`check of ${given.paths[0]}`);
  const { splits, options, notices } = host.planCheck(given);
  const source = { ...given, files: undefined, options };
  const { isText, hasUntypedColumns = false } = FORMATS[source.format];
  const weight = weightOf(splits);
  const buckets = Math.min(1024, Math.ceil((weight * (isText ? 1 : DENSITY)) / BUCKET_BYTES) || 1);
  const plan = generated(site, splits.length, scanning(source, splits, weight, buckets));
  const all = gatherInTasks<Gathered>(context, plan, gathering(hasUntypedColumns), buckets);

  const [{ counts, unplaced: _, ...result }] = all;
  const unplaced = all.flatMap((bucket) => bucket.unplaced);
  for (const cases of Map.groupBy(unplaced, topicOf).values()) {
    result.problems.push(placed(cases, { context, site, source, splits, counts }));
  }
  const columns = sortedAsInFile(result.columns, () => host.columnNames({ ...given, options }));
  return { ...result, columns, notices };
}
