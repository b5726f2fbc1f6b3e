// The entries of a Delta log that a reader needs, from a file of JSON Lines or of Parquet.
import { blocksOf, gather } from "../../bytes";
import { bytesOf } from "../../content";
import { cutShort, malformed, refused } from "../../errors";
import { inMiB, LARGEST_RECORD } from "../../portable/limits";
import { isText, isTexts } from "../../portable/option-rules";
import type { InputFile } from "../../portable/source";
import { rangeOf } from "../../splits";
import { openRows } from "../parquet/format";

export interface Protocol {
  minReaderVersion: number;
  readerFeatures?: string[] | null;
}

export interface Metadata {
  format?: { provider?: string } | null;
  schemaString: string;
  partitionColumns?: string[] | null;
  configuration?: Record<string, string> | null;
}

/** Which rows of a data file are deleted. */
export interface DeletionVector {
  storageType: string;
  pathOrInlineDv: string;
  offset?: number | null;
  sizeInBytes: number;
  cardinality: number;
}

export interface FileAction {
  /** A URI, as a rule relative to the table's root. */
  path: string;
  partitionValues?: Record<string, string | null> | null;
  deletionVector?: DeletionVector | null;
}

export interface Action {
  protocol?: Protocol;
  metaData?: Metadata;
  add?: FileAction;
  remove?: FileAction;
  /** A further file of a checkpoint. */
  sidecar?: { path: string };
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;

const isSoundVector = ({ storageType, pathOrInlineDv, offset, sizeInBytes, cardinality }: DeletionVector): boolean =>
  [storageType, pathOrInlineDv].every(isText) && [offset ?? 0, sizeInBytes, cardinality].every(isCount);

const isSoundFile = ({ path, deletionVector }: FileAction): boolean =>
  isText(path) && (!deletionVector || isSoundVector(deletionVector));

const IS_SOUND: { [Name in keyof Action]-?: (fields: NonNullable<Action[Name]>) => boolean } = {
  protocol: ({ minReaderVersion, readerFeatures }) => isCount(minReaderVersion) && isTexts(readerFeatures ?? []),
  metaData: ({ schemaString, partitionColumns }) => isText(schemaString) && isTexts(partitionColumns ?? []),
  add: isSoundFile,
  remove: isSoundFile,
  sidecar: isSoundFile,
};

const NAMES = Object.keys(IS_SOUND) as (keyof Action)[];

/** A Parquet checkpoint has maps where JSON has objects. */
const plain = <T>(value: T): T => (value instanceof Map ? Object.fromEntries(value) : value);

/** Without its statistics, which are most of a log. */
const slim = ({ path, partitionValues, deletionVector }: FileAction): FileAction => ({
  path,
  partitionValues: plain(partitionValues),
  deletionVector,
});

function actionOf(record: unknown): Action {
  if (typeof record !== "object" || record === null) throw new Error("it is not an object");
  const action = record as Action;
  for (const name of NAMES) {
    const fields = action[name] ?? undefined;
    if (fields !== undefined && !IS_SOUND[name](fields as never)) {
      throw new Error(`its "${name}" lacks a field, or has one of the wrong type`);
    }
  }
  const { protocol, metaData, add, remove, sidecar } = action;
  return {
    protocol,
    metaData: metaData && { ...metaData, configuration: plain(metaData.configuration) },
    add: add && slim(add),
    remove: remove && slim(remove),
    sidecar,
  };
}

const notAnAction = (path: string, line: number | undefined, error: unknown): Error =>
  malformed(path, line, `an entry of the Delta log cannot be read: ${(error as Error).message}`);

async function actionsOfJson(file: InputFile): Promise<Action[]> {
  const content = await gather(blocksOf(bytesOf(file)), LARGEST_RECORD);
  if (!content) throw refused(file.path, `is a Delta commit of over ${inMiB(LARGEST_RECORD)}; write a checkpoint`);
  const actions = content
    .toString()
    .split("\n")
    .flatMap((line, index) => {
      try {
        return line.trim() === "" ? [] : [actionOf(JSON.parse(line))];
      } catch (error) {
        throw notAnAction(file.path, index + 1, error);
      }
    });
  if (actions.length === 0) throw cutShort(file.path, content.length, "it is empty");
  return actions;
}

/** Only checkpoints are Parquet. Their `remove` entries are for clearing up, and change nothing for a reader. */
async function actionsOfParquet(file: InputFile): Promise<Action[]> {
  const { rows } = await openRows(rangeOf(file));
  const actions: Action[] = [];
  for await (const { records } of rows(NAMES.filter((name) => name !== "remove"))) {
    try {
      for (const record of records) actions.push(actionOf(record));
    } catch (error) {
      throw notAnAction(file.path, undefined, error);
    }
  }
  return actions;
}

export const actionsOf = (file: InputFile): Promise<Action[]> =>
  file.path.endsWith(".json") ? actionsOfJson(file) : actionsOfParquet(file);
