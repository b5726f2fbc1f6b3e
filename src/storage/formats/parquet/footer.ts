// A Parquet file's footer: its schema, and where its row groups are.
import { type FileMetaData, parquetMetadata, parquetSchema, type RowGroup } from "hyparquet";
import { readAt } from "../../bytes";
import { bytesOf, Content } from "../../content";
import { cutShort, damaged, refused } from "../../errors";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import type { InputFile } from "../../portable/source";
import { type Calendar, calendarOf } from "../spark-times";
import { notInFormat, SIGNATURE_LENGTH, signatureOf } from "../signatures";
import { parquet } from "./descriptor";
import { markDurations } from "./durations";
import { type Field, fieldsOf } from "./schema";

export interface Footer {
  fields: Field[];
  /** The name of each field that has an id, at any depth. */
  namesById: Map<number, string>;
  groups: RowGroup[];
  calendar: Calendar;
  /** Whether its writer stores infinity in timestamps of nanoseconds too. */
  hasEndlessNanos: boolean;
}

export const NO_DECRYPTION = "tshell cannot decrypt it, so save a plain copy with the program that has its keys";

async function checkStart(file: InputFile): Promise<void> {
  const { path } = file;
  if ((await readAt(bytesOf(file), 0, 4)).toString("latin1") === "PAR1") return;
  const content = await Content.of(file);
  const head = await content.head(SIGNATURE_LENGTH);
  if (signatureOf(head)?.format !== "parquet") throw notInFormat(path, parquet, head);
  if (content.compression) throw refused(path, `is a Parquet file inside ${content.compression}; unpack it first`);
  throw refused(path, `is an encrypted Parquet file; ${NO_DECRYPTION}`);
}

function interpret(metadata: FileMetaData): Footer {
  const groups = metadata.row_groups;
  const rows = groups.reduce((sum, group) => sum + group.num_rows, 0n);
  // Early versions of the Rust writer left the total at 0.
  if (rows !== (metadata.num_rows || rows) || groups.some((group) => group.num_rows < 0n)) {
    throw new Error("the counts of rows disagree");
  }
  const entries = new Map(metadata.key_value_metadata?.map(({ key, value }) => [key, value]));
  const fields = fieldsOf(parquetSchema(metadata));
  markDurations(fields, entries);
  const ids = metadata.schema.flatMap(({ field_id: id, name }) => (id === undefined ? [] : [[id, name] as const]));
  return {
    fields,
    namesById: new Map(ids),
    groups,
    calendar: calendarOf(entries),
    hasEndlessNanos: /^DuckDB/.test(metadata.created_by ?? ""),
  };
}

export async function footerOf(file: InputFile): Promise<Footer> {
  const { path, size } = file;
  const bytes = bytesOf(file);
  await checkStart(file);
  const tail = await readAt(bytes, Math.max(0, size - 8), 8);
  if (size < 12 || tail.toString("latin1", 4) !== "PAR1") throw cutShort(path, size, "Parquet's footer is missing");
  const length = tail.readUInt32LE() + 8;
  try {
    if (length > Math.min(size, LARGEST_RECORD)) {
      throw new Error(`the footer claims ${length} bytes, more than the file or ${inMiB(LARGEST_RECORD)}`);
    }
    return interpret(parquetMetadata((await readAt(bytes, size - length, length)).buffer));
  } catch (error) {
    throw damaged(path, Math.max(0, size - length), error);
  }
}
