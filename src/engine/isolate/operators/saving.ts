// Actions that write a directory with one part file for each partition, or one file.
import type { CsvSaveOptions } from "../../../storage/formats/csv/descriptor";
import { isNamedAs, type RecordForm, type Saving } from "../../../storage/formats/descriptor";
import { type FormatName, FORMATS, type SaveOptionsOf } from "../../../storage/formats/descriptors";
import type { SequenceSaveOptions } from "../../../storage/formats/sequence/descriptor";
import { FLAG } from "../../../storage/portable/option-rules";
import type { FileSaveOptions, SaveOptions } from "../../../storage/portable/options";
import type { Output, OutputOptions } from "../../../storage/portable/output";
import { shortened } from "../../../storage/portable/problems/wording";
import { withoutSecrets } from "../../../storage/portable/secrets";
import { type DataType, mergeTypes, noType, observe } from "../../../storage/portable/tables/data-types";
import { type StoredKind, storedKind } from "../../../storage/portable/tables/data-types";
import type { Handle } from "../../protocol/services";
import { expect, refuse } from "../platform/arguments";
import type { Context } from "../driver/context";
import { runPlan } from "../driver/job";
import type { Lineage } from "../driver/lineage";
import { type Plan, transformPlan } from "../driver/plan";
import { lease } from "../platform/resources";
import { asRow, type Row } from "./rows";
import { host, thread } from "../platform/bridge";
import { CallSite } from "../platform/stack";
import { GROUP_BYTES } from "../task/batcher";
import { notAPair } from "../task/blame";
import { Records, type Transform } from "../task/records";
import { openBatch } from "../values/codec";
import { kernel } from "../values/kernels";
import { planInFileOrder, typeInFileOrder } from "./column-order";
import { checked } from "./file-options";
import { regroupPlan } from "./layout";
import { counting, unchanged } from "./narrow";
import { makeCheckpoints } from "../driver/actions";
import { columnBatchesOf, observeRecords } from "./saved-columns";
import { csvLineMaker, toLine, toStoredJson } from "./record-text";

/** Rows go to the executor's thread this many at a time, or fewer if their texts and bytes are long. */
const GROUP_ROWS = 1024;

const mapped = (input: Records, fn: (record: unknown) => Row): Records => input.withStep({ kind: "map", fn });

function writeLines<T>(input: Records, part: Handle, lineOf: (record: T) => string, lines = ""): void {
  input.forEach((record: T) => {
    lines += `${lineOf(record)}\n`;
    if (lines.length < GROUP_BYTES / 4) return;
    thread.write(part, [{ lines }]);
    lines = "";
  });
  thread.write(part, [{ lines }]);
}

function writeCsv(input: Records, part: Handle, { path, options }: Output<CsvSaveOptions>, partition: number): void {
  const names = [...(options.recordType?.fields?.keys() ?? [])];
  const formulas = { count: 0, first: "" };
  const separator = options.separator ?? (options.single && /\.tsv(\.\w+)?$/i.test(path) ? "\t" : undefined);
  const lineOf = csvLineMaker(
    { separator, escapeFormulas: options.escapeFormulas },
    (cell) => void (formulas.count++ === 0 && (formulas.first = cell)),
  );
  const header = options.header !== false && names.length > 0 ? `${lineOf(names)}\n` : "";
  writeLines(
    mapped(input, asRow),
    part,
    (row: Row) => lineOf(names.map((name) => (Object.hasOwn(row, name) ? row[name] : null))),
    header,
  );
  if (formulas.count === 0) return;
  const { count, first } = formulas;
  thread.report([{ kind: "formula", cell: shortened(first), count, path, start: partition, places: [] }]);
}

export function writeRows(input: Records, part: Handle): void {
  let records: Row[] = [];
  let size = 0;
  input.forEach((row: Row) => {
    for (const name in row) size += (row[name] as ArrayLike<unknown> | undefined)?.length ?? 0;
    if (records.push(row) < GROUP_ROWS && size < GROUP_BYTES) return;
    thread.write(part, [{ records }]);
    records = [];
    size = 0;
  });
  thread.write(part, [{ records }]);
}

function writeColumnBatches(input: Records, part: Handle, { options }: Output): void {
  const fields = [...(options.recordType?.fields ?? [])];
  const kinds = fields.map(([name, type]): [string, StoredKind] => [name, storedKind(type, `the column "${name}"`)]);
  input.forEachEncoded((batches) => thread.write(part, columnBatchesOf(batches, kinds)));
}

function pairAsRow(record: unknown): Row {
  if (Array.isArray(record) && record.length === 2) return { _1: record[0], _2: record[1] };
  throw notAPair(undefined, record);
}

function observeRows(type: DataType, input: Records): void {
  input.forEachEncoded((batches) => {
    for (const batch of batches) observeRecords(type, openBatch(batch));
  });
}

interface Writer {
  /** For a format with columns: widens the type so that all the records fit it. */
  observe?(type: DataType, input: Records): void;
  /** For a format without: makes a line of any record. */
  lineOf?(record: unknown): string;
  write(input: Records, part: Handle, output: Output, partition: number): void;
}

function writeBatches(input: Records, part: Handle): void {
  const rest = input.encode((batches) => thread.write(part, batches));
  thread.write(part, rest);
}

const WRITERS: Record<RecordForm, Writer> = {
  lines: { lineOf: toLine, write: (input, part) => writeLines(input, part, toLine) },
  "json-lines": { lineOf: toStoredJson, write: (input, part) => writeLines(input, part, toStoredJson) },
  "csv-lines": { observe: observeRows, write: writeCsv },
  columns: { observe: observeRows, write: writeColumnBatches },
  pairs: {
    observe: (type, input) => mapped(input, pairAsRow).forEach((row) => observe(type, row)),
    write: (input, part) => writeRows(mapped(input, pairAsRow), part),
  },
  batches: { write: writeBatches },
};

function savingOf(format: FormatName): Saving<SaveOptions> {
  const { saving } = FORMATS[format];
  if (!saving) throw refuse(`the ${format} format cannot be written`);
  return saving;
}

const writerOf = (format: FormatName): Writer => WRITERS[savingOf(format).takes];

const writing = kernel("writing", (output: Output): Transform => ([input], partition) => {
  const part = thread.createPart(output, partition);
  writerOf(output.format).write(input, part, output, partition);
  thread.commit(part);
  return Records.of([]);
});

const typing = kernel("typing", (format: FormatName): Transform => ([input]) => {
  const type = noType();
  writerOf(format).observe?.(type, input);
  return Records.of([type]);
});

/** Runs `work` with the plan's records kept on disk, so that they are computed once however often it reads them. */
function keepingOnDisk(records: Plan, transform: Transform, work: (kept: Plan) => void): void {
  const plan = transformPlan(new CallSite(), [records], transform);
  Object.assign(plan, { cache: { memory: false, disk: true }, cacheLease: lease({ cache: plan.key }) });
  try {
    work(plan);
  } finally {
    host.release({ cache: plan.key });
  }
}

/** All the parts need one schema, so the records are looked at first. */
export function withRecordType(
  context: Context,
  records: Plan,
  format: FormatName,
  write: (kept: Plan, recordType: DataType) => void,
): void {
  keepingOnDisk(records, unchanged(), (plan) => {
    const types = runPlan<DataType>({ context, plan, transform: typing(format) });
    write(plan, types.flat().reduce(mergeTypes, noType()));
  });
}

/** For a single file, one task reads all the partitions in order. */
function partsOf(plan: Plan, { options }: Output): Plan {
  return options.single ? regroupPlan(plan.site, plan, [[...Array(plan.partitions).keys()]]) : plan;
}

function writeTyped(context: Context, records: Plan, output: Output, fileColumns: () => string[]): void {
  withRecordType(context, records, output.format, (kept, found) => {
    const recordType = typeInFileOrder(found, fileColumns);
    const transform = writing({ ...output, options: { ...output.options, recordType } });
    runPlan({ context, plan: partsOf(kept, output), transform });
  });
}

const makingLines = kernel(
  "makingLines",
  (format: FormatName): Transform =>
    ([input]) =>
      input.withStep({ kind: "map", fn: writerOf(format).lineOf }),
);

/** The lines are made on every core first, and only written by one. */
function writeLinesAsOne(context: Context, records: Plan, output: Output): void {
  keepingOnDisk(records, makingLines(output.format), (plan) => {
    runPlan({ context, plan, transform: counting() });
    runPlan({ context, plan: partsOf(plan, output), transform: writing({ ...output, format: "text" }) });
  });
}

/** Returns the output's qualified path. `fileColumns` are those of the tables that the records come from. */
export function save(
  context: Context,
  planOf: () => Plan,
  format: FormatName,
  path: string,
  options: OutputOptions = {},
  fileColumns = (): string[] => [],
): string {
  expect(typeof path === "string" && path !== "", "a path", path);
  const { output, save } = host.beginOutput(format, path, options);
  completing(save, () => {
    const { lineOf } = writerOf(format);
    const plan = lineOf ? planInFileOrder(planOf(), fileColumns) : planOf();
    if ("observe" in writerOf(format) && !savingOf(format).statesTypes?.(options)) {
      writeTyped(context, plan, output, fileColumns);
    } else if (options.single) writeLinesAsOne(context, plan, output);
    else runPlan({ context, plan, transform: writing(output) });
  });
  return host.qualify(output.path);
}

/** Ends a save that has begun, as the work turns out. */
export function completing(save: number, work: () => void): void {
  try {
    work();
  } catch (error) {
    host.endSave(save, false);
    throw error;
  }
  host.endSave(save, true);
}

const COMPRESS = "mapreduce.output.fileoutputformat.compress";

/** What `sc.hadoopConfiguration` says, for the formats that Spark writes through Hadoop. */
function hadoopDefaults({ hadoop }: Context, { hadoopCodec, options }: Saving<SaveOptions>): SequenceSaveOptions {
  if (!hadoopCodec || !hadoop.getBoolean(COMPRESS, false)) return {};
  const codec = hadoop.get(`${COMPRESS}.codec`, hadoopCodec);
  if (!("compressionType" in options)) return { codec };
  const type = hadoop.get(`${COMPRESS}.type`, "record").toLowerCase();
  return type === "none" ? {} : { codec, compressionType: type === "block" ? "block" : "record" };
}

/** Whoever names a folder `x.csv` most likely wants a file. */
function hintAtSingle(path: string): void {
  const extensions = ["txt", ...Object.values(FORMATS).flatMap(({ extensions = [] }) => extensions)];
  if (!isNamedAs(path, { extensions })) return;
  host.hint(
    "single",
    `${withoutSecrets(path)} is a folder of part files, as in Spark; for one file, pass { single: true }`,
    true,
  );
}

/** A text in place of the options is a codec's name. */
export function saveAs<Name extends FormatName>(
  rdd: Lineage,
  format: Name,
  path: string,
  given?: string | SaveOptionsOf<Name>,
): void {
  const saving = savingOf(format);
  const asOptions = typeof given === "string" ? { codec: given } : given === undefined ? {} : given;
  const options = checked(asOptions as FileSaveOptions, { overwrite: FLAG, ...saving.options });
  rdd.context.newRddId(saving.rddCount ?? 1);
  const all = { ...(options.codec ? {} : hadoopDefaults(rdd.context, saving)), ...options };
  save(
    rdd.context,
    () => rdd.freshPlan(),
    format,
    path,
    all,
    () => rdd.fileColumns(),
  );
  if ("single" in saving.options && options.single === undefined) hintAtSingle(path);
  makeCheckpoints(rdd);
}
