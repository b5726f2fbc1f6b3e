// Makes a column's values one at a time, so that a loop can leave out those it does not need, and V8 those that never
// leave the loop. Each shape of value has a class of its own, whose literal gives all its values one hidden class.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { evaluate } from "../platform/scripts";
import { type Column, Layout } from "./columns";

export interface ColumnReader {
  readonly length: number;
  /** Readers of one form have one class. */
  readonly form: string;
  at(index: number): unknown;
}

interface CompiledReader extends ColumnReader {
  all(): unknown[];
}

/** Where each of these lengths starts, and where the last ends. */
function startsOf(lengths: Uint8Array | Int32Array): Int32Array {
  const starts = new Int32Array(lengths.length + 1);
  for (let index = 0; index < lengths.length; index++) starts[index + 1] = starts[index] + lengths[index];
  return starts;
}

const bitOf = (bitmap: string): string => `(${bitmap}[i >> 3] >> (i & 7)) & 1`;

const classes = new BoundedMap<string, new (length: number, ...parts: unknown[]) => CompiledReader>(256);

/** `body` is that of `at(i)`, and has the parts as `this.p0`, `this.p1` and so on. */
function readerWith(form: string, length: number, parts: unknown[], body: () => string): CompiledReader {
  const Reader = classes.obtain(form, () => {
    const names = parts.map((_, at) => `p${at}`);
    const code = `(class {
      constructor(length, ${names}) { this.length = length; ${names.map((name) => `this.${name} = ${name};`).join(" ")} }
      get form() { return ${JSON.stringify(form)} }
      at(i) { ${body()} }
      all() { const all = []; for (let i = 0; i < this.length; i++) all.push(this.at(i)); return all }
    })`;
    return evaluate(code, "tshell:columns");
  });
  return new Reader(length, ...parts);
}

// V8 has one kind of array for small integers and another for fractions, and inlines `map` or `reduce` only where it
// has seen a single kind. So arrays from a column with any fraction are all made of the second kind.

type Numbers = Extract<Column, { values: unknown }>;

const areFractions = (columns: Column[]): columns is Numbers[] =>
  columns.some(({ layout }) => layout === Layout.Floats) &&
  columns.every(({ layout }) => layout === Layout.Floats || layout === Layout.Integers);

function fractionsReader(count: number, columns: Numbers[]): CompiledReader {
  const parts = columns.map(({ layout, values }) =>
    layout === Layout.Floats ? values : new Float64Array(values as Int32Array),
  );
  const body = (): string =>
    `const tuple = [${parts.map(() => 0.5)}]; ${parts.map((_, at) => `tuple[${at}] = this.p${at}[i];`).join(" ")} return tuple`;
  return readerWith(`${parts.length} fractions`, count, parts, body);
}

function fractionListsReader(starts: Int32Array, { values }: Numbers): CompiledReader {
  const items = [0.5];
  for (let index = 0; index < values.length; index++) items[index] = values[index] as number;
  return readerWith(
    "fractions",
    starts.length - 1,
    [starts, items],
    () => "return this.p1.slice(this.p0[i], this.p0[i + 1])",
  );
}

function fieldsReader(column: Extract<Column, { fields: Column[] }>, wanted?: string[]): CompiledReader {
  const isTuple = column.layout === Layout.Tuples;
  if (isTuple && areFractions(column.fields)) return fractionsReader(column.count, column.fields);
  const kept = [...column.fields.keys()].filter((at) => isTuple || (wanted?.includes(column.names[at]) ?? true));
  const parts = kept.map((at) => readerOf(column.fields[at]));
  const literal = (valueOf: (part: ColumnReader, at: number) => string): string => {
    const items = parts.map(
      (part, at) => (isTuple ? "" : `${JSON.stringify(column.names[kept[at]])}:`) + valueOf(part, at),
    );
    return isTuple ? `[${items}]` : `{${items}}`;
  };
  const body = (): string => `return ${literal((_, at) => `this.p${at}.at(i)`)}`;
  return readerWith(
    literal(({ form }) => form),
    column.count,
    parts,
    body,
  );
}

/** For objects of which some lack a field. */
function unevenReader(column: Extract<Column, { fields: Column[] }>, wanted?: string[]): CompiledReader {
  const parts: unknown[] = [];
  const part = (value: unknown): string => `this.p${parts.push(value) - 1}`;
  const lines = column.fields.flatMap((field, at) => {
    if (wanted?.includes(column.names[at]) === false) return [];
    const reader = readerOf(field);
    const line = `record[${JSON.stringify(column.names[at])}] = ${part(reader)}.at(i);`;
    return field.layout === Layout.Optional ? `if (${bitOf(part(field.presence))}) ${line}` : line;
  });
  const body = `const record = {}; ${lines.join(" ")} return record`;
  return readerWith(body, column.count, parts, () => body);
}

const LIST = `const start = this.p0[i], list = new Array(this.p0[i + 1] - start), items = this.p1;
  for (let k = 0; k < list.length; k++) list[k] = items.at(start + k);
  return list`;

const NULLABLE = `return ${bitOf("this.p0")} ? this.p1.at(i) : null`;

/** Of objects, only the `wanted` fields are made. */
export function readerOf(column: Column, wanted?: string[]): CompiledReader {
  switch (column.layout) {
    case Layout.Tuples:
    case Layout.Objects:
      return (column.fields.some(({ layout }) => layout === Layout.Optional) ? unevenReader : fieldsReader)(
        column,
        wanted,
      );
    case Layout.Optional:
      return readerOf(column.cells);
    case Layout.Lists: {
      if (column.items.layout === Layout.Floats) return fractionListsReader(startsOf(column.lengths), column.items);
      const items = readerOf(column.items);
      return readerWith(`list<${items.form}>`, column.lengths.length, [startsOf(column.lengths), items], () => LIST);
    }
    case Layout.Strings: {
      const parts = [column.text, startsOf(column.lengths)];
      return readerWith("text", column.lengths.length, parts, () => "return this.p0.slice(this.p1[i], this.p1[i + 1])");
    }
    case Layout.Booleans:
      return readerWith("boolean", column.flags.length, [column.flags], () => "return this.p0[i] !== 0");
    case Layout.Dates:
      return readerWith("date", column.times.length, [column.times], () => "return new Date(this.p0[i])");
    case Layout.Longs: {
      const parts = [column.areNumbers, column.longs];
      return readerWith(
        "long",
        column.longs.length,
        parts,
        () => "return this.p0[i] ? Number(this.p1[i]) : this.p1[i]",
      );
    }
    case Layout.Nullable: {
      const cells = readerOf(column.cells);
      return readerWith(`${cells.form}?`, cells.length, [column.validity, cells], () => NULLABLE);
    }
    default:
      return readerWith(Layout[column.layout], column.values.length, [column.values], () => "return this.p0[i]");
  }
}

export function valuesOf(column: Column): ArrayLike<unknown> {
  if (column.layout !== Layout.Strings) return "values" in column ? column.values : readerOf(column).all();
  const { lengths, text } = column;
  const strings = new Array<string>(lengths.length);
  for (let index = 0, at = 0; index < lengths.length; index++) strings[index] = text.slice(at, (at += lengths[index]));
  return strings;
}
