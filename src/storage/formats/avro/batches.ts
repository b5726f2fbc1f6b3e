// Reads the records of a table into a column batch, and passes over the fields that are not wanted.
import type { ColumnBatch } from "../../portable/tables/column-batch";
import { vectorOfCells } from "../cell-vectors";
import { type AvroCursor, fieldDecodersFor, type Reading, type SchemaObject } from "./decoder";

/** `schema` is a record's. */
export function batchDecoderFor(
  schema: SchemaObject,
  reading: Reading,
  kept: Set<string>,
): (cursor: AvroCursor, length: number) => ColumnBatch {
  const skippers = fieldDecodersFor(schema, { ...reading, skips: true });
  const fields = fieldDecodersFor(schema, reading).map((field, at) => (kept.has(field[0]) ? field : skippers[at]));
  return (cursor, length) => {
    const cells = fields.map(([name]): unknown[] | undefined => (kept.has(name) ? [] : undefined));
    for (let row = 0; row < length; row++) {
      cursor.enterRecord(fields.length);
      for (let at = 0; at < fields.length; at++) {
        const value = fields[at][1](cursor);
        cells[at]?.push(value);
      }
      cursor.leaveRecord();
    }
    const columns = cells.flatMap((values, at) => (values ? [{ name: fields[at][0], ...vectorOfCells(values) }] : []));
    return { length, columns };
  };
}
