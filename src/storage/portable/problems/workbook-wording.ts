// The text of the problems that only workbooks have, for the table in `wording.ts`.
import type { Notice } from "./kinds";

const MOST_SHEETS_LISTED = 10;

const RECOMPUTE = "To compute the formulas, open the workbook in a spreadsheet program and save it";

export const WORKBOOK_WORDINGS = {
  "other-sheets": {
    unit: "files",
    finding({ path, sheet, others }: Notice<"other-sheets">): string {
      const more = others.length > MOST_SHEETS_LISTED ? ` and ${others.length - MOST_SHEETS_LISTED} more` : "";
      return `${path}: the sheet ${sheet} is read, and not ${others.slice(0, MOST_SHEETS_LISTED).join(", ")}${more}`;
    },
    remedy: "To choose, pass { sheet }",
  },
  "values-as-text": {
    unit: "columns",
    subject: ({ column }: { column: string }): string => column,
    finding: ({ path, column, cell }: Notice<"values-as-text">): string =>
      `${path}: the column ${JSON.stringify(column)} holds text or codes, so its values such as ${cell} are text too`,
    remedy: "To say otherwise, pass { types }",
  },
  "day-numbers": {
    unit: "columns",
    subject: ({ column }: { column: string }): string => column,
    finding: ({ path, column, cell }: Notice<"day-numbers">): string =>
      `${path}: the column ${JSON.stringify(column)} holds numbers such as ${cell}, which may be dates that lack a date format`,
    remedy: ({ column }: { column: string }): string =>
      `If they are, pass { types: { ${JSON.stringify(column)}: "date" } }`,
  },
  "error-cell": {
    unit: "cells",
    label: "error cell",
    finding: ({ cell }: Notice<"error-cell">): string => `a cell holds the error ${cell}`,
    sequel: ", and is read as null",
    remedy: "With { types: false }, errors are kept as text",
  },
  "unsaved-formula": {
    unit: "cells",
    label: "uncomputed formula",
    finding: (): string => "a formula has no saved value",
    sequel: ", and is read as null",
    remedy: RECOMPUTE,
  },
  "uncomputed-formula": {
    unit: "cells",
    label: "uncomputed formula",
    finding: (): string => "a formula's saved value is 0, which its writer may have put there without computing it",
    remedy: RECOMPUTE,
  },
  "merged-rows": {
    unit: "cells",
    finding: (): string => "a cell is merged over several rows, and only the first of them has its value",
    remedy: "To repeat a label in each, pass { tidy: true }",
  },
  "outside-cell": {
    unit: "cells",
    label: "outside cell",
    finding: (): string => "a cell stands outside the table's columns",
    sequel: ({ name }: Notice<"outside-cell">): string => `, and is kept as the field ${name}`,
  },
} as const;
