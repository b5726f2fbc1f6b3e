// What readers and writers can find amiss, and the fields that each kind carries. `wording.ts` has the text.
import type { CodecName } from "../options";
import type { CellType, Notation } from "../tables/cells";
import type { Damage } from "./damage";
import type { Tidying } from "./tidying";

type NoFields = Record<never, never>;

interface FieldsByKind {
  // Of a whole file or folder
  damaged: { damage: Damage };
  /** Its file system failed. `reason` is that error's message. */
  unreadable: { reason: string };
  unfinished: NoFields;
  /** `compression` is what the content shows, and the name does not. */
  misnamed: { compression?: CodecName };
  encoding: { encoding: string };
  "unknown-writable": { className: string };
  /** It is inside the table at `root`, which is `what`, such as "a Delta table". */
  "log-followed": { root: string; what: string };
  "log-ignored": { root: string; what: string };
  "bad-checkpoint": { damage: Damage };
  tidied: Tidying;

  // Of a table's shape
  title: { tableLine: number };
  "no-header": NoFields;
  "doubtful-header": NoFields;
  /** `against` is the path of the file whose names it gets. */
  "missing-header": { against: string };
  "tall-header": { rows: number; names: string[] };
  "row-names": NoFields;
  "rival-separator": { separator: string; rival: string };
  /** The `quote` that is taken in place of `"`. */
  "rival-quote": { quote: string };
  comments: { comment: string };
  "renamed-column": { names: string[] };
  /** `against` is the path of the table's first file. */
  "other-header": { against: string; lacks: string[]; adds: string[] };
  "column-order": { against: string };
  /** The same for files that state their columns. A nested field is named by its path. */
  "other-columns": { against: string; lacks: string[]; adds: string[] };
  /** The column has the `type` here, and `expected` in the table's first file. */
  "other-type": { against: string; column: string; type: string; expected: string };
  /** With `needsTidy`, an order alone would not make dates of them. */
  "doubtful-dates": { column: string; needsTidy?: boolean };
  /** Under each of the `notations` the column would hold numbers. */
  "doubtful-numbers": { column: string; notations: Notation[] };
  /** The `cell` is read as `value`, and would be another number with the other decimal mark. */
  "doubtful-mark": { column: string; cell: string; value: number; decimal: "." | "," };
  /** Tidy would give the column that `type`. */
  "untidy-column": { column: string; cell: string; type: CellType };
  /** Most of its cells are of that `type`, but too many are like this `cell`. */
  "mixed-column": { column: string; cell: string; type: CellType };
  /** Its numbers have several currencies, or a unit such as kg. */
  "column-with-units": { column: string; cells: string[] };
  /** Tidy would read a text `cell` in that field of JSON as a value of the `type`, or as null. */
  "untidy-field": { column: string; cell: string; type: CellType | "null" };
  /** The option `types` names it, and the first records lack it. */
  "unseen-field": { column: string; names: string[] };
  /** The file is one object, and is read as one record. Its `arrays` could hold the records. */
  wrapped: { arrays: string[] };
  /** Further `arrays` stand beside the one whose `items` tidy gave. */
  "other-arrays": { items: string; arrays: string[] };
  /** Stands for the notices of further columns. */
  "more-columns": { columns: string[] };

  // Of rows, cells and bytes
  /** The `offset` is known only where the text is stored as it is read. */
  "bad-bytes": { encoding: string; offset?: number };
  "bad-record": { reason: string };
  "repeated-header": NoFields;
  /** A row that `tidy` would leave out. */
  "total-row": NoFields;
  "aside-row": { aside: "units" | "note" | "rule" };
  "empty-row": NoFields;
  "swallowed-rows": { lines: number };
  "torn-row": { fields: number; columns: number };
  "duplicate-row": NoFields;
  /** In a column of that `type` stands a text `cell` that does not fit, or a value of the type `found`. */
  "stray-type": { column: string; type: string } & ({ cell: string } | { found: string });
  "endless-date": { column: string };
  /** `cell` is the text that stands for it. */
  "far-date": { column: string; cell: string };
  "stray-quote": NoFields;
  formula: { cell: string };

  // Of workbooks
  /** The names are quoted already. */
  "other-sheets": { sheet: string; others: string[] };
  /** Most of its cells are text, and `cell` is one that is not. */
  "values-as-text": { column: string; cell: string };
  /** Its numbers, such as `cell`, may be dates that lack their format. */
  "day-numbers": { column: string; cell: string };
  "error-cell": { cell: string };
  "unsaved-formula": NoFields;
  "uncomputed-formula": NoFields;
  "merged-rows": NoFields;
  "outside-cell": { name: string };
}

export type ProblemKind = keyof FieldsByKind;

/** A kind with its fields. */
export type Details<Kind extends ProblemKind = ProblemKind> = {
  [Each in Kind]: { kind: Each } & FieldsByKind[Each];
}[Kind];

/** Details, and the file that they are about. */
export type Notice<Kind extends ProblemKind = ProblemKind> = Details<Kind> & { path: string };

/** Takes what is found while reading is planned. */
export type Notify = (notice: Notice) => void;
