// A tally on its way through a shuffle. The values that it keeps go by column, where the codec would take them one by one.
import type { Batch } from "../../../storage/portable/chunks";
import { decodeRecords, encodeRecords } from "../values/codec";
import type { TableTally } from "./table-tally";

export interface PackedTally {
  table: TableTally;
  /** What each of its lists held. */
  lists: Batch[][];
}

/** A column keeps either its counted values or a sample. */
const listsOf = ({ columns }: TableTally): unknown[][] =>
  [...columns.values()].map(({ counts, sample }) => counts?.values ?? sample);

/** The tally is of no use until it is unpacked. */
export const packed = (table: TableTally): PackedTally => ({
  table,
  lists: listsOf(table).map((list) => (list.length > 0 ? [encodeRecords(list.splice(0))] : [])),
});

export function unpacked({ table, lists }: PackedTally): TableTally {
  for (const [at, list] of listsOf(table).entries()) decodeRecords(lists[at], list);
  return table;
}
