import { damaged, foreign, unsupported } from "../../errors";
import type { Chunk } from "../../portable/chunks";
import type { Compression } from "../../portable/options";
import type { FileRange, InputFile } from "../../portable/source";
import type { Column } from "../../portable/tables/column-batch";
import { rangeOf, splitByBytes } from "../../splits";
import { checkColumns, constantsOf, sniffedColumns } from "../columns";
import type { Format, ReadContext } from "../format";
import { firstSchema, reportSchema, type SchemaOptions } from "../schemas";
import { codecOf, lengthOf } from "./batch";
import { Decoder } from "./decoder";
import { canSplit, type Message, messagesOf } from "./messages";
import { Unreadable } from "./regions";
import { type Field, fieldsOf, isBigEndian, statedFields } from "./schema";

const COUNTED_AT_ONCE = 2 ** 20;

const faultAt = (path: string, { offset }: Message, error: unknown): Error =>
  error instanceof Unreadable ? unsupported(path, error.message) : damaged(path, offset, error);

function schemaOf(path: string, message: Message): Field[] {
  try {
    if (isBigEndian(message.header)) throw foreign(path, "a big-endian Arrow file, which tshell cannot read");
    return fieldsOf(message.header);
  } catch (error) {
    throw faultAt(path, message, error);
  }
}

async function fieldsIn(file: InputFile): Promise<Field[]> {
  for await (const message of messagesOf(rangeOf(file))) return schemaOf(file.path, message);
  return [];
}

const columnNames = async (file: InputFile): Promise<string[]> => (await fieldsIn(file)).map(({ name }) => name);

/** Gives what reads the other messages of a schema. */
function readerFor(
  range: FileRange,
  fields: Field[],
  context: ReadContext<SchemaOptions>,
): (message: Message) => AsyncIterable<Chunk> {
  const { options, pushdown, report } = context;
  reportSchema(range, statedFields(fields), options, report);
  const constants = new Map(Object.entries(constantsOf(range, options) ?? {}));
  const all = new Set([...(options.columns ?? fields.map(({ name }) => name)), ...constants.keys()]);
  const names = pushdown.fields ? new Set([...all].filter((name) => pushdown.fields?.includes(name))) : all;
  const wanted = fields.filter(({ name }) => names.has(name) && !constants.has(name));
  const decoder = new Decoder(fields, pushdown.only === "count" ? [] : wanted, report);
  // A column that the file lacks is null, and one that a folder gives takes the place of the file's own.
  const constant = (name: string): Column => ({ name, type: "constant", value: constants.get(name) ?? null });

  return async function* (message) {
    if (message.kind === "dictionary") await decoder.learn(message);
    else if (pushdown.only === "count") {
      for (let left = lengthOf(message.header); left > 0; left -= COUNTED_AT_ONCE) {
        yield { unread: Math.min(left, COUNTED_AT_ONCE) };
      }
    } else {
      for await (const { length, columns } of decoder.decode(message)) {
        const read = new Map(columns.map((column) => [column.name, column]));
        yield { length, columns: Array.from(names, (name) => read.get(name) ?? constant(name)) };
      }
    }
  };
}

export const format: Format<SchemaOptions> = {
  plan: ({ files, source }) => splitByBytes(files, source, canSplit),
  settle: async (context) => ({
    ...(await checkColumns(context, columnNames)),
    first: await firstSchema(context, async (file) => statedFields(await fieldsIn(file))),
  }),

  async *read(range, context) {
    let read: ReturnType<typeof readerFor> | undefined;
    for await (const message of messagesOf(range)) {
      try {
        if (message.kind === "schema") read = readerFor(range, schemaOf(range.path, message), context);
        else for await (const chunk of read?.(message) ?? []) yield [chunk];
      } catch (error) {
        throw faultAt(range.path, message, error);
      }
    }
  },

  sniff: async (file) => sniffedColumns(file, await columnNames(file)),

  /** Writers compress all batches alike. */
  async compressionsIn(file): Promise<Compression[]> {
    for await (const { kind, header } of messagesOf(rangeOf(file))) {
      if (kind === "batch") return [codecOf(header) ?? "none"];
    }
    return [];
  },
};
