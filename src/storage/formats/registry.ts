// Each format is loaded when it is first used.
import { StorageError } from "../errors";
import type { FormatName } from "../specs";
import type { Format } from "./format";
import { textFormat } from "./text";

const FORMATS: Record<FormatName, () => Promise<Format>> = {
  text: async () => textFormat,
  "keyed-text": async () => (await import("./keyed-text")).keyedTextFormat,
  "whole-text": async () => (await import("./whole-files")).wholeTextFormat,
  binary: async () => (await import("./whole-files")).binaryFormat,
  "fixed-length": async () => (await import("./fixed-length")).fixedLengthFormat,
  sequence: async () => (await import("./sequence/format")).sequenceFormat,
  objects: async () => (await import("./objects")).objectFormat,
  checkpoint: async () => (await import("./objects")).checkpointFormat,
  csv: async () => (await import("./csv/format")).csvFormat,
  json: async () => (await import("./json/format")).jsonFormat,
  parquet: async () => (await import("./parquet/format")).parquetFormat,
  avro: async () => (await import("./avro/format")).avroFormat,
};

export async function formatNamed(name: FormatName): Promise<Format> {
  if (Object.hasOwn(FORMATS, name)) return FORMATS[name]();
  throw new StorageError(`there is no format "${name}"; the formats are ${Object.keys(FORMATS).join(", ")}`);
}
