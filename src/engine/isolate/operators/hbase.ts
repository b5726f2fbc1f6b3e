// HBase's tables in short: rows as objects, over TableInputFormat and TableOutputFormat.
import { exactInteger, setField } from "../../../storage/tables/data-types";
import { checkOptions, expect } from "../driver/arguments";
import type { Context } from "../driver/context";
import type { Lineage } from "../driver/lineage";
import { SparkException } from "../platform/errors";
import { preview } from "../platform/inspect";
import { notAPair } from "../task/blame";
import { kernel } from "../values/kernels";
import { hadoopFile, saveAsDataset } from "./hadoop";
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
  family: string | Uint8Array;
  qualifier: string | Uint8Array;
  value: string | Uint8Array;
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

/** HBase's own spelling of bytes, in which `\xFF` is one. */
const escaped = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => `\\x${byte.toString(16).toUpperCase().padStart(2, "0")}`).join("");

/** The JVM gives a valid text as a string, since an isolate is slow to decode one. */
function valueOf(stored: string | Uint8Array, type: HBaseType, name: string): unknown {
  if (type === "string") return stored;
  const bytes =
    typeof stored === "string"
      ? Uint8Array.from(unescape(encodeURIComponent(stored)), (byte) => byte.charCodeAt(0))
      : stored;
  if (type === "bytes") return bytes;
  const [kind, size] = type === "boolean" ? (["Int8", 1] as const) : NUMBERS[type];
  if (bytes.length !== size) throw new SparkException(`${name} has ${bytes.length} bytes, where a ${type} has ${size}`);
  const number = new DataView(bytes.buffer, bytes.byteOffset)[`get${kind}`](0);
  return type === "boolean" ? number !== 0 : typeof number === "bigint" ? exactInteger(number) : number;
}

function storedOf(value: unknown, type: HBaseType, name: string): string | Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (type === "string" && /string|number|bigint|boolean/.test(typeof value)) return String(value);
  if (type === "boolean" && typeof value === "boolean") return Uint8Array.of(value ? 255 : 0);
  if (Object.hasOwn(NUMBERS, type) && (typeof value === "number" || typeof value === "bigint")) {
    const [kind, size] = NUMBERS[type as keyof typeof NUMBERS];
    const view = new DataView(new ArrayBuffer(size));
    if (kind !== "BigInt64") view[`set${kind}`](0, Number(value));
    else if (typeof value === "bigint" || Number.isSafeInteger(value)) view.setBigInt64(0, BigInt(value));
    if (kind.startsWith("Float") || view[`get${kind}`](0) == value) return new Uint8Array(view.buffer);
  }
  throw new SparkException(`${name} cannot hold ${preview(value)} as a ${type}`);
}

const readingRows = kernel(
  "hbase.reading",
  (types: Types) =>
    ([key, cells]: [string | Uint8Array, Cell[]]): unknown => {
      const row = {};
      for (const { family, qualifier, value } of cells) {
        const name = [family, qualifier].map((part) => (typeof part === "string" ? part : escaped(part))).join(":");
        // Of several versions the latest comes first.
        if (!Object.hasOwn(row, name)) setField(row, name, valueOf(value, typeOf(types, name), name));
      }
      return [valueOf(key, typeOf(types, ":key"), "a row's key"), row];
    },
);

const writingRows = kernel("hbase.writing", (types: Types) => (record: unknown): unknown => {
  if (!Array.isArray(record) || record.length !== 2) throw notAPair(undefined, record);
  const [key, row] = record;
  const entries = typeof row === "object" && row !== null ? (row instanceof Map ? [...row] : Object.entries(row)) : [];
  const cells = entries
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([name, value]): Cell => {
      const [, family, qualifier] = /^([^:]+):(.*)$/s.exec(name) ?? [];
      if (family === undefined) {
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

export function hbaseTable(context: Context, name: string, options: HBaseScanOptions): Lineage {
  checkOptions(options, ["columns", "startRow", "stopRow", "types"]);
  const types = typesOf(name, options);
  const { columns, startRow, stopRow } = options;
  const conf: Record<string, string | boolean> = { "hbase.mapreduce.inputtable": name, "tshell.hbase.text": true };
  if (columns !== undefined) {
    expect(
      Array.isArray(columns) && columns.length > 0 && columns.every((each) => /^\S+$/.test(each)),
      "columns to be names with no spaces",
      columns,
    );
    conf["hbase.mapreduce.scan.columns"] = columns.join(" ");
  }
  for (const [end, row] of Object.entries({ start: startRow, stop: stopRow })) {
    expect(
      row === undefined || typeof row === "string" || row instanceof Uint8Array,
      `${end}Row to be a text or bytes`,
      row,
    );
    if (row !== undefined) conf[`hbase.mapreduce.scan.row.${end}`] = escaped(valueOf(row, "bytes", "") as Uint8Array);
  }
  const rdd = step(hadoopFile(context, undefined, "TableInputFormat", [conf], true), "map", readingRows(types));
  rdd.name = name;
  return rdd;
}

export function saveToHBase(rdd: Lineage, name: string, options: HBaseOptions): void {
  checkOptions(options, ["types"]);
  const conf = { "hbase.mapred.outputtable": name, "mapreduce.job.outputformat.class": "TableOutputFormat" };
  saveAsDataset(rdd, conf, true, writingRows(typesOf(name, options)));
}
