// The types of a CSV table's columns, from sample rows of its first files. Each file may have its own decimal mark.
import type { ForCheck } from "../../portable/options";
import type { Notify } from "../../portable/problems/kinds";
import type { Notation } from "../../portable/tables/cells";
import {
  type ColumnSample,
  notationIn,
  settleMark,
  typeColumn,
  typeColumns,
  type Typing,
} from "../../portable/tables/column-typing";
import { otherMark } from "../../portable/tables/decimal-marks";
import type { DecimalMark } from "../../portable/tables/numbers";
import { readWrittenNumber } from "../../portable/tables/written-numbers";
import { checkTypedNames } from "../columns";
import type { CsvOptions } from "./descriptor";
import type { CellLayout } from "./portable/cell-readers";

export type { Typing };

/** The start of one file's table: its columns' names, and the cells of its rows of data. */
export interface SampleTable {
  names: string[];
  rows: string[][];
  separator: string;
}

const samplesOf = ({ names, rows }: SampleTable, { nullValues }: Notation): ColumnSample[] =>
  names.map((name, index) => [
    name,
    rows.map((cells) => cells[index] ?? "").filter((cell) => cell.trim() !== "" && !nullValues?.includes(cell)),
  ]);

/** The mark of one file: what its own numbers show, or else the table's. */
function markOfFile(samples: ColumnSample[], options: CsvOptions & ForCheck, usual: DecimalMark): DecimalMark {
  const { decimal, source } = settleMark(samples, { ...options, tidy: false });
  return source === "custom" ? usual : decimal;
}

/** The cells of each column over all files, as if those had one decimal mark. */
function joined(files: ColumnSample[][], options: CsvOptions & ForCheck, decimal: DecimalMark): ColumnSample[] {
  const all = new Map<string, string[]>();
  for (const samples of files) {
    const own = files.length > 1 ? markOfFile(samples, options, decimal) : decimal;
    const turned = (cell: string): string =>
      readWrittenNumber(cell, own) ? cell.replace(/[.,]/g, (mark) => otherMark(mark as DecimalMark)) : cell;
    for (const [name, cells] of samples) {
      all.set(name, (all.get(name) ?? []).concat(own === decimal ? cells : cells.map(turned)));
    }
  }
  return [...all];
}

/** `tables` are those of the first files, of which `path` is the first. */
export function typeTables(
  tables: SampleTable[],
  options: CsvOptions & ForCheck,
  path: string,
  notify: Notify,
): Typing {
  const files = tables.map((table) => samplesOf(table, options));
  checkTypedNames(options, [...new Set(tables.flatMap(({ names }) => names))], path);
  const mark = settleMark(files.flat(), options, tables[0]?.separator);
  return typeColumns(joined(files, options, mark.decimal), options, mark, path, notify);
}

/** How to read one file's cells. */
export function cellLayoutOf(table: SampleTable, options: CsvOptions, typing: Typing): CellLayout {
  const known = new Map(typing.columns.map((column, rank) => [column.name, { column, rank }]));
  const samples = samplesOf(table, options);
  const withTableMark = samples.filter(([name]) => {
    const { type = "number", decimal } = known.get(name)?.column ?? {};
    return type === "number" && !decimal;
  });
  const decimal = markOfFile(withTableMark, options, typing.decimal);
  const columns = samples.map((sample, index) => ({
    ...(known.get(sample[0])?.column ?? typeColumn(sample, { ...options, decimal })),
    index,
  }));
  const rankOf = (name: string): number => known.get(name)?.rank ?? known.size;
  columns.sort((a, b) => rankOf(a.name) - rankOf(b.name));
  return { ...notationIn(options), decimal, columns, allText: options.types === false };
}
