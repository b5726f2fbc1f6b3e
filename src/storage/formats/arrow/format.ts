import { damaged, foreign, unsupported } from "../../errors";
import type { Chunk } from "../../portable/chunks";
import type { Compression } from "../../portable/options";
import type { FileRange, InputFile } from "../../portable/source";
import { rangeOf, splitByBytes } from "../../splits";
import { checkColumns, completed, fieldsToRead, sniffedColumns, unread, wantedColumns } from "../columns";
import type { Format, ReadContext } from "../format";
import { firstSchema, reportSchema, type SchemaOptions } from "../schemas";
import { codecOf, lengthOf } from "./batch";
import { Decoder } from "./decoder";
import { canSplit, type Message, messagesOf } from "./messages";
import { Unreadable } from "./regions";
import { type Field, fieldsOf, isBigEndian, statedFields } from "./schema";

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
  const wanted = wantedColumns(
    range,
    fields.map(({ name }) => name),
    options,
    pushdown,
  );
  const decoder = new Decoder(fields, fieldsToRead(fields, wanted), report);
  return async function* (message) {
    if (message.kind === "dictionary") await decoder.learn(message);
    else if (pushdown.only === "count") yield* unread(lengthOf(message.header));
    else for await (const batch of decoder.decode(message)) yield completed(batch, wanted);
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
