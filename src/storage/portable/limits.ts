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

/** The text of a row in a workbook, and any one tag or text in its XML. */
export const LARGEST_SHEET_ROW = 16 * MIB;

/** Sixteen times as many as Excel allows, since some programs write more. */
export const MOST_SHEET_ROWS = 2 ** 24;

/** Of a workbook's sheets, styles, or merged ranges in a sheet. */
export const MOST_WORKBOOK_ITEMS = 2 ** 20;

export const MOST_SHARED_STRINGS = 2 ** 25;
export const LARGEST_SHARED_STRINGS = 2048 * MIB;

export const inMiB = (bytes: number): string => `${bytes / MIB} MiB`;
