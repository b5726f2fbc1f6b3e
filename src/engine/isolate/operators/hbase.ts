// HBase's tables in short: rows as objects, over TableInputFormat and TableOutputFormat.
import { exactInteger, setField } from "../../../storage/portable/tables/data-types";
import { checkOptions, expect } from "../platform/arguments";
import type { Context } from "../driver/context";
import type { Lineage } from "../driver/lineage";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { notAPair } from "../task/blame";
import { kernel } from "../values/kernels";
import { hadoopFile, saveAsDataset } from "./hadoop";
import { bytesOf, columnName, escaped, partsOfColumn, type Stored } from "./hbase-names";
import { step } from "./narrow";

/** How a cell's bytes are read and written. Numbers are as HBase's `Bytes` class has them. */
export type HBaseType = "string" | "bytes" | "boolean" | "short" | "int" | "long" | "float" | "double";

export interface HBaseOptions {
  /** By `family:qualifier`, by `family`, or by `":key"` for the row's key. Any other is text, or bytes if it is not UTF-8. */
  types?: Record<string, HBaseType>;
}

export interface HBaseScanOptions extends HBaseOptions {
  /** Each is a `family` or a `family:qualifier`. */
  columns?: string[];
  /** The first row, and the first that is left out. */
  startRow?: string | Uint8Array;
  stopRow?: string | Uint8Array;
}

interface Cell {
  family: Stored;
  qualifier: Stored;
  value: Stored;
}

type Types = Record<string, HBaseType | undefined>;

const NUMBERS = {
  short: ["Int16", 2],
  int: ["Int32", 4],
  long: ["BigInt64", 8],
  float: ["Float32", 4],
  double: ["Float64", 8],
} as const;
const TYPES = ["string", "bytes", "boolean", ...Object.keys(NUMBERS)];

const typeOf = (types: Types, name: string): HBaseType =>
  [name, name.split(":")[0]].flatMap((key) => (Object.hasOwn(types, key) && types[key]) || [])[0] ?? "string";

/** The JVM gives a valid text as a string, since an isolate is slow to decode one. */
function valueOf(stored: Stored, type: HBaseType, name: string): unknown {
  if (type === "string") return stored;
  const bytes = bytesOf(stored);
  if (type === "bytes") return bytes;
  const [kind, size] = type === "boolean" ? (["Int8", 1] as const) : NUMBERS[type];
  if (bytes.length !== size) throw new SparkException(`${name} has ${bytes.length} bytes, where a ${type} has ${size}`);
  const number = new DataView(bytes.buffer, bytes.byteOffset)[`get${kind}`](0);
  return type === "boolean" ? number !== 0 : typeof number === "bigint" ? exactInteger(number) : number;
}

function storedOf(value: unknown, type: HBaseType, name: string): Stored {
  if (value instanceof Uint8Array) return value;
  if (type === "string" && /string|number|bigint|boolean/.test(typeof value)) return String(value);
  if (type === "boolean" && typeof value === "boolean") return Uint8Array.of(value ? 255 : 0);
  if (Object.hasOwn(NUMBERS, type) && (typeof value === "number" || typeof value === "bigint")) {
    const [kind, size] = NUMBERS[type as keyof typeof NUMBERS];
    const view = new DataView(new ArrayBuffer(size));
    if (kind !== "BigInt64") view[`set${kind}`](0, Number(value));
    else if (typeof value === "bigint" || Number.isSafeInteger(value)) view.setBigInt64(0, BigInt(value));
    const kept = view[`get${kind}`](0);
    const fits = kind.startsWith("Float") ? isFinite(Number(kept)) === isFinite(Number(value)) : kept == value;
    if (fits) return new Uint8Array(view.buffer);
  }
  throw new SparkException(`${name} cannot hold ${preview(value)} as a ${type}`);
}

const readingRows = kernel("hbase.reading", (types: Types) => ([key, cells]: [Stored, Cell[]]): unknown => {
  const row = {};
  for (const { family, qualifier, value } of cells) {
    const name = columnName(family, qualifier);
    // Of several versions the latest comes first.
    if (!Object.hasOwn(row, name)) setField(row, name, valueOf(value, typeOf(types, name), name));
  }
  return [valueOf(key, typeOf(types, ":key"), "a row's key"), row];
});

const writingRows = kernel("hbase.writing", (types: Types) => (record: unknown): unknown => {
  if (!Array.isArray(record) || record.length !== 2) throw notAPair(undefined, record);
  const [key, row] = record;
  const entries = typeof row === "object" && row !== null ? (row instanceof Map ? [...row] : Object.entries(row)) : [];
  const cells = entries
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([name, value]): Cell => {
      const [family, qualifier] = partsOfColumn(String(name));
      if (family === "" || qualifier === undefined) {
        throw new SparkException(`a column is named family:qualifier, but this one is ${preview(name)}`);
      }
      return { family, qualifier, value: storedOf(value, typeOf(types, name), name) };
    });
  if (cells.length === 0) {
    throw new SparkException('a row has to be an object with a cell, such as { "family:qualifier": "value" }');
  }
  return [storedOf(key, typeOf(types, ":key"), "a row's key"), cells];
});

function typesOf(name: string, { types = {} }: HBaseOptions): Types {
  expect(typeof name === "string" && name !== "", "a table's name", name);
  expect(
    Object.values(types ?? [0]).every((type) => TYPES.includes(type)),
    `types to give columns one of ${TYPES.join(", ")}`,
    types,
  );
  return { ...types };
}

/** For HBase.scala, since TableInputFormat's own setting cannot name a qualifier with a space or with bytes. */
function columnSettings(columns: string[] | undefined): Record<string, string> {
  if (columns === undefined) return {};
  expect(
    Array.isArray(columns) &&
      columns.length > 0 &&
      columns.every((each) => typeof each === "string" && /^[^:]/.test(each)),
    "columns to be names such as family or family:qualifier",
    columns,
  );
  return { "tshell.hbase.columns": columns.map((name) => partsOfColumn(name).map(escaped).join(":")).join(",") };
}

function rangeSettings({ startRow, stopRow }: HBaseScanOptions): Record<string, string> {
  const [start, stop] = Object.entries({ startRow, stopRow }).map(([option, row]) => {
    expect(
      row === undefined || typeof row === "string" || row instanceof Uint8Array,
      `${option} to be a text or bytes`,
      row,
    );
    return row === undefined ? undefined : escaped(row);
  });
  // HBase takes equal bounds as a request for that one row. A start just past the stop gives the empty range.
  const first = start && start === stop ? start + escaped("\0") : start;
  return {
    ...(first !== undefined && { "hbase.mapreduce.scan.row.start": first }),
    ...(stop !== undefined && { "hbase.mapreduce.scan.row.stop": stop }),
  };
}

export function hbaseTable(context: Context, name: string, options: HBaseScanOptions): Lineage {
  checkOptions(options, ["columns", "startRow", "stopRow", "types"]);
  const types = typesOf(name, options);
  const conf = {
    "hbase.mapreduce.inputtable": name,
    "tshell.hbase.text": true,
    ...columnSettings(options.columns),
    ...rangeSettings(options),
  };
  const rdd = step(
    hadoopFile(context, undefined, "TableInputFormat", { options: {}, conf }, true),
    "map",
    readingRows(types),
  );
  rdd.name = name;
  return rdd;
}

export function saveToHBase(rdd: Lineage, name: string, options: HBaseOptions): void {
  checkOptions(options, ["types"]);
  const conf = { "hbase.mapred.outputtable": name, "mapreduce.job.outputformat.class": "TableOutputFormat" };
  saveAsDataset(rdd, conf, true, writingRows(typesOf(name, options)));
}
