// The table of formats. A format's name here is also the name of its folder.
import type { Compression } from "../portable/options";
import { arrow } from "./arrow/descriptor";
import { avro } from "./avro/descriptor";
import { binary } from "./binary/descriptor";
import { checkpoint } from "./checkpoint/descriptor";
import { csv } from "./csv/descriptor";
import { delta } from "./delta/descriptor";
import type { FormatDescriptor } from "./descriptor";
import { excel } from "./excel/descriptor";
import { fixedLength } from "./fixed-length/descriptor";
import { json } from "./json/descriptor";
import { keyedText } from "./keyed-text/descriptor";
import { objects } from "./objects/descriptor";
import { parquet } from "./parquet/descriptor";
import { sequence } from "./sequence/descriptor";
import { text } from "./text/descriptor";
import { wholeText } from "./whole-text/descriptor";

const DESCRIPTORS = {
  text,
  "keyed-text": keyedText,
  "whole-text": wholeText,
  binary,
  "fixed-length": fixedLength,
  sequence,
  objects,
  checkpoint,
  csv,
  json,
  parquet,
  delta,
  avro,
  arrow,
  excel,
};

type Descriptors = typeof DESCRIPTORS;

export type FormatName = keyof Descriptors;

type OptionTypes = {
  [Name in FormatName]: Descriptors[Name] extends FormatDescriptor<infer Options, infer Save>
    ? { read: Options; save: Save }
    : never;
};

/** What the format's reader may be told. */
type OptionsOf<Name extends FormatName> = OptionTypes[Name]["read"];

/** What the format's writer may be told. */
export type SaveOptionsOf<Name extends FormatName> = OptionTypes[Name]["save"];

/** The options of all readers together. Formats that share an option's name have to give it the same type. */
export type AnyReaderOptions = {
  [Name in FormatName]: (options: OptionsOf<Name>) => void;
}[FormatName] extends (options: infer All) => void
  ? All
  : never;

/** What `sc.sniff` makes of a file. All but the first two members are options of the format's reader. */
export interface Guess extends AnyReaderOptions {
  format: FormatName | (string & {});
  compression: Compression;
}

export const FORMATS: Record<FormatName, FormatDescriptor> = DESCRIPTORS;

export const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];

export const isFormatName = (name: string): name is FormatName => Object.hasOwn(FORMATS, name);

/** They hold no data. If there is nothing else, they stay, so that the error names one. */
export function withoutLockFiles<File extends { path: string }>(files: File[]): File[] {
  const patterns = FORMAT_NAMES.flatMap((name) => FORMATS[name].lockFiles ?? []);
  const others = files.filter(({ path }) => !patterns.some((pattern) => pattern.test(path)));
  return others.length > 0 ? others : files;
}
