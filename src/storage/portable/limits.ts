// What a reader refuses, so that a damaged or hostile file cannot take the machine's memory. docs/files.md lists them.

const MIB = 2 ** 20;

/** A line, a JSON record, or whatever a length field of a binary format announces. */
export const LARGEST_RECORD = 256 * MIB;

/** A file that becomes one value. It is just under the length of V8's longest string. */
export const LARGEST_FILE = 500 * MIB;

/** A CSV row with line ends in it. A task may have to look back this far to know whether it starts inside quotes. */
export const LARGEST_QUOTED_ROW = 16 * MIB;

export const DEEPEST_NESTING = 512;

export const MOST_COLUMNS = 20_000;

export const inMiB = (bytes: number): string => `${bytes / MIB} MiB`;
