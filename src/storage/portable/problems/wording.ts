// The text of each kind of problem. Nothing reads this text back: what a program needs is in the problem's fields.
import { wouldTidy } from "../tables/cells";
import { describeDamage } from "./damage";
import type { Details, Notice, ProblemKind } from "./kinds";
import { quoted, shortened } from "./quoting";
import { SHAPE_WORDINGS } from "./shape-wording";
import { addTidying, describeTidying } from "./tidying";
import { WORKBOOK_WORDINGS } from "./workbook-wording";

export { shortened };

export interface Wording<Kind extends ProblemKind> {
  /** What its count counts. */
  unit: "folders" | "files" | "records" | "rows" | "columns" | "cells" | "bytes";
  /** What `tshell check` calls one case. A kind without a label is no fault, and is listed there as a note. */
  label?: string;
  /** Problems of one kind are told apart by this, and otherwise added up. */
  subject?(details: Details<Kind>): string;
  /** The fields of two cases together, where those of the first do not speak for both. Their count is then not told. */
  add?(first: Details<Kind>, later: Details<Kind>): object;
  /** Whether each file's cases are a problem of their own. */
  isPerFile?: boolean;
  /** Whether a warning lists the first few places, and not only the first. */
  listsPlaces?: boolean;
  /** What was found. For a kind that has no places, it starts with the path. */
  finding(notice: Notice<Kind>): string;
  /** The rest of that sentence, and a second one. They are for a job's warning, and a check leaves them out. */
  sequel?: string | ((notice: Notice<Kind>) => string);
  remedy?: string | ((notice: Notice<Kind>) => string);
}

const leftAsText = ({ path, column }: { path: string; column: string }, content: string): string =>
  `${path}: the column ${quoted(column)} is left as text, since it holds ${content}`;

const listed = (verb: string, names: string[]): string[] => (names.length > 0 ? [`${verb} ${names.join(", ")}`] : []);

const WORDINGS: { [Kind in ProblemKind]: Wording<Kind> } = {
  damaged: {
    unit: "files",
    label: "damaged file",
    isPerFile: true,
    finding: ({ damage }) => describeDamage(damage),
    remedy: "The rest of the file is skipped, since spark.files.ignoreCorruptFiles is true",
  },
  unreadable: { unit: "files", label: "damaged file", isPerFile: true, finding: ({ reason }) => reason },
  unfinished: {
    unit: "folders",
    label: "unfinished folder",
    isPerFile: true,
    finding: ({ path }) => `${path} has part files but no _SUCCESS, so the job that wrote it may not have finished`,
  },
  misnamed: {
    unit: "files",
    label: "misnamed file",
    finding: ({ path, compression }) =>
      `${path} is ${compression ? `packed with ${compression}` : "not packed"}, whatever its name says`,
    remedy: "It is read by its content",
  },
  encoding: {
    unit: "files",
    subject: ({ encoding }) => encoding,
    finding: ({ path, encoding }) => `${path} is not UTF-8, and is read as ${encoding}`,
    remedy: ({ encoding }) =>
      `If that is wrong, pass another { encoding }; { encoding: "${encoding}" } ends this notice`,
  },
  "unknown-writable": {
    unit: "files",
    subject: ({ className }) => className,
    finding: ({ path, className }) => `${path} holds ${className}, a Writable that tshell does not know`,
    remedy: "Its raw bytes are given",
  },
  "log-followed": {
    unit: "folders",
    subject: ({ root }) => root,
    finding: ({ root, what }) => `${root} is ${what}, so only what its latest version holds is read`,
  },
  "log-ignored": {
    unit: "folders",
    subject: ({ root }) => root,
    finding: ({ path, root, what }) =>
      `${path} is read as it is, so it may give deleted rows: it is part of ${root}, which is ${what}`,
  },
  "bad-checkpoint": {
    unit: "files",
    label: "damaged checkpoint",
    isPerFile: true,
    finding: ({ damage }) => describeDamage(damage),
    remedy: "The table is read without that checkpoint",
  },
  tidied: { unit: "files", add: addTidying, finding: (notice) => `${notice.path}: tidy ${describeTidying(notice)}` },

  ...SHAPE_WORDINGS,
  "renamed-column": {
    unit: "files",
    finding: ({ path, names }) => `${path} has blank or repeated names in its header, which become ${names.join(", ")}`,
  },
  "other-header": {
    unit: "files",
    label: "differing header",
    finding: ({ against, lacks, adds }) =>
      `against ${against}, this header ${[...listed("lacks", lacks), ...listed("adds", adds)].join(" and ")}`,
    remedy: "Each file is read by its own header",
  },
  "column-order": {
    unit: "files",
    label: "differing header",
    finding: ({ against }) => `against ${against}, this header has its columns in another order`,
    remedy: "Each file is read by its own header",
  },
  "other-columns": {
    unit: "files",
    label: "differing schema",
    finding: ({ path, against, lacks, adds }) =>
      `${path} has other columns than ${against}: it ${[...listed("lacks", lacks), ...listed("adds", adds)].join(" and ")}`,
    remedy: "Each file is read by its own schema; with { columns }, a column that a file lacks is null",
  },
  "other-type": {
    unit: "files",
    label: "differing schema",
    subject: ({ column }) => column,
    finding: ({ path, against, column, type, expected }) =>
      `${path} has the column ${quoted(column)} as ${type}, where ${against} has it as ${expected}`,
    remedy: "Each file is read by its own schema",
  },
  "doubtful-dates": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: (notice) => leftAsText(notice, "dates that could be day-first or month-first"),
    sequel: ({ needsTidy }) =>
      `; to read them, pass { dates: "day-first" } or { dates: "month-first" }${needsTidy ? ", with { tidy: true }" : ""}`,
  },
  "doubtful-numbers": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: (notice) => leftAsText(notice, "numbers with a mark that may stand between thousands"),
    sequel({ notations }) {
      const options = notations.map(({ decimal, thousands }) => `{ decimal: "${decimal}", thousands: "${thousands}" }`);
      return `; if it does, pass { tidy: true } or ${options.join(" or ")}`;
    },
  },
  "doubtful-mark": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: ({ path, column, cell, value }) =>
      `${path}: ${quoted(cell)} in the column ${quoted(column)} is read as ${value}, ` +
      "but its mark could stand before decimals or between thousands",
    remedy: ({ decimal }) =>
      `If that is wrong, pass ${decimal === "." ? '{ decimal: ",", thousands: "." }' : '{ decimal: ".", thousands: "," }'}` +
      `; { decimal: "${decimal}" } ends this notice`,
  },
  "untidy-column": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: (notice) => leftAsText(notice, quoted(notice.cell)),
    sequel: ({ type }) => `; to read it as ${type}s, pass { tidy: true }`,
  },
  "mixed-column": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: (notice) => leftAsText(notice, `${quoted(notice.cell)} among its ${notice.type}s`),
    sequel: ({ column, type }) => `; to read those, pass { types: { ${JSON.stringify(column)}: "${type}" } }`,
  },
  "column-with-units": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: (notice) => leftAsText(notice, `numbers with units, such as ${notice.cells.map(quoted).join(" and ")}`),
    sequel: ({ column }) => `; { types: { ${JSON.stringify(column)}: "string" } } ends this notice`,
  },
  "untidy-field": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: ({ path, column, cell }) => `${path}: the field ${quoted(column)} holds text such as ${quoted(cell)}`,
    sequel: ({ type }) => `; to read that as ${type === "null" ? type : `a ${type}`}, pass { tidy: true }`,
  },
  "unseen-field": {
    unit: "columns",
    subject: ({ column }) => column,
    finding: ({ path, column, names }) =>
      `${path}: the first records have no field ${quoted(column)}, which types names; they have ${names.join(", ") || "none"}`,
  },
  wrapped: {
    unit: "files",
    finding: ({ path, arrays }) =>
      `${path} is read as one record, since it is one object around the ${arrays.length > 1 ? "arrays" : "array"} ` +
      arrays.map(quoted).join(", "),
    sequel: ({ arrays }) =>
      `; to read ${arrays.length > 1 ? "the items of one, pass" : "its items, pass { tidy: true } or"} { items: ${JSON.stringify(arrays[0])} }`,
  },
  "other-arrays": {
    unit: "files",
    finding: ({ path, items, arrays }) =>
      `${path}: only the items of ${quoted(items)} are read, and not those of ${arrays.map(quoted).join(", ")}`,
    remedy: "To choose, pass { items }",
  },
  "more-columns": {
    unit: "columns",
    finding: ({ path, columns }) =>
      `${path}: there are such doubts about ${columns.length} more columns, from ${quoted(columns[0])} to ${quoted(columns[columns.length - 1])}`,
  },

  "bad-bytes": {
    unit: "bytes",
    label: "bad byte",
    finding({ encoding, offset }) {
      const where = offset === undefined ? "" : `, the first at offset ${offset}`;
      return `bytes that are not valid ${encoding.toUpperCase()} are read as U+FFFD${where}`;
    },
    remedy: 'If the file has another encoding, pass it, as in { encoding: "windows-1252" }',
  },
  "bad-record": {
    unit: "records",
    label: "bad record",
    listsPlaces: true,
    finding: ({ reason }) => `a record is not JSON: ${reason}`,
    remedy: "It is skipped",
  },
  "torn-row": {
    unit: "rows",
    label: "torn row",
    finding: ({ fields, columns }) =>
      `a row has ${fields} ${fields === 1 ? "field" : "fields"}, where the table has ${columns} columns`,
    remedy: ({ columns }) => `It is kept: missing fields are null, and further ones are named _c${columns} and so on`,
  },
  "duplicate-row": { unit: "rows", label: "duplicate row", finding: () => "a row is the same as an earlier one" },
  "stray-type": {
    unit: "cells",
    label: "stray value",
    subject: ({ column }) => column,
    finding: ({ column, type, ...stray }) =>
      "cell" in stray
        ? `${quoted(stray.cell)} does not fit the ${type} column ${quoted(column)}`
        : `${stray.found === "object" ? "an" : "a"} ${stray.found} in the ${type} column ${JSON.stringify(column)}`,
    sequel: ", and is kept as text",
    remedy: (stray) =>
      `To change that, pass ${"cell" in stray && wouldTidy(stray.cell, stray.type) ? "{ tidy: true }, " : ""}` +
      `{ nullValues } or { types: { ${JSON.stringify(stray.column)}: "string" } }`,
  },
  "endless-date": {
    unit: "cells",
    subject: ({ column }) => column,
    finding: ({ path, column }) =>
      `${path}: the column ${quoted(column)} holds infinity, which is read as the latest or the earliest Date`,
  },
  "far-date": {
    unit: "cells",
    label: "far date",
    subject: ({ column }) => column,
    finding: ({ path, column, cell }) =>
      `${path}: the column ${quoted(column)} holds ${cell}, which is outside the range of a Date`,
    sequel: ", and is kept as text",
  },
  "stray-quote": {
    unit: "cells",
    label: "stray quote",
    finding: () => "a cell goes on after its closing quote",
    sequel: ", and is kept as it is written",
    remedy: 'If that is wrong, pass { escape: "\\\\" } or { quote: "" }',
  },
  formula: {
    unit: "cells",
    label: "formula",
    finding: ({ path, cell }) =>
      `${path}: the cell ${quoted(cell)} is written with a ' before it, so that a spreadsheet does not run it`,
    remedy: "To write such cells untouched, pass { escapeFormulas: false }",
  },

  ...WORKBOOK_WORDINGS,
};

export const wordingOf = (kind: ProblemKind): Wording<ProblemKind> => WORDINGS[kind] as Wording<ProblemKind>;

export const findingOf = (notice: Notice): string => wordingOf(notice.kind).finding(notice);

/** What a job says of `count` cases. The first of the `places`, such as `a.csv line 7`, is that of the notice. */
export function warningOf(notice: Notice, count = 1, [first, ...others]: string[] = []): string {
  const { unit, add, sequel, remedy } = wordingOf(notice.kind);
  const [rest, advice] = [sequel, remedy].map((part) => (typeof part === "function" ? part(notice) : part));
  return [
    first && `${first}: `,
    findingOf(notice),
    rest,
    count > 1 && !add ? ` (${count.toLocaleString("en-US")} such ${unit})` : "",
    advice && `. ${advice}`,
    ...others.map((place) => `\n  also ${place}`),
  ].join("");
}
