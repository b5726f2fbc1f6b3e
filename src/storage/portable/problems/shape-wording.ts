// The text of what is found about a table's shape, and about its rows that are not data.
import type { ProblemKind } from "./kinds";
import { quoted, shortened } from "./quoting";
import type { Wording } from "./wording";

export const SHAPE_WORDINGS = {
  title: {
    unit: "files",
    finding: ({ path, tableLine }) => `${path} has a title, so its table is taken to start at line ${tableLine}`,
    remedy: "To say otherwise, pass { skipLines }",
  },
  "no-header": {
    unit: "files",
    finding: ({ path }) => `${path} seems to have no header, so its columns are _c0, _c1 and so on`,
    remedy: "To say otherwise, pass { header }",
  },
  "doubtful-header": {
    unit: "files",
    finding: ({ path }) => `${path} seems to have a header, though some of its names look like data`,
    remedy: "To say otherwise, pass { header }",
  },
  "rival-separator": {
    unit: "files",
    finding: ({ path, separator, rival }) =>
      `${path} is read with ${quoted(separator)} between its cells, though ${quoted(rival)} fits as well`,
    remedy: ({ rival }) => `To read it that way, pass { separator: ${quoted(rival)} }`,
  },
  "rival-quote": {
    unit: "files",
    subject: ({ quote }) => quote,
    finding: ({ path, quote }) =>
      quote
        ? `${path} is read with ${quote} as the quote around its cells`
        : `${path} is read as if quotes meant nothing, since one would swallow whole rows`,
    remedy: `To say otherwise, pass { quote: '"' }`,
  },
  comments: {
    unit: "files",
    finding: ({ path, comment }) => `${path} has comments, so lines that start with ${comment} are skipped`,
    remedy: 'To keep those inside the table, pass { comment: "" }',
  },
  "missing-header": {
    unit: "files",
    label: "missing header",
    finding: ({ path, against }) => `${path} seems to have no header, so its columns are named as in ${against}`,
    remedy: "To say otherwise, pass { header }",
  },
  "tall-header": {
    unit: "files",
    finding: ({ path, rows, names }) =>
      `${path} has a header of ${rows} rows, which give the names ${shortened(names.join(", "))}`,
    remedy: "To take only the first, pass { header: true }",
  },
  "row-names": {
    unit: "files",
    finding: ({ path }) => `${path} has a header that is one name short, as R writes it, so its first column is _c0`,
    remedy: "To say otherwise, pass the names as { header }, with { skipLines }",
  },

  "repeated-header": {
    unit: "rows",
    label: "repeated header",
    finding: () => "a row repeats the header, as if files had been joined",
    sequel: ", and is kept as text",
    remedy: "Read the files by themselves, or leave such rows out with filter",
  },
  "total-row": {
    unit: "rows",
    label: "total row",
    finding: () => "a row seems to hold totals",
    sequel: ", and is kept",
    remedy: "To leave it out, pass { tidy: true }, or { skipFooter } if it is last",
  },
  "aside-row": {
    unit: "rows",
    label: "stray row",
    subject: ({ aside }) => aside,
    finding: ({ aside }) => `a row seems to hold ${{ units: "units", note: "a note", rule: "only dashes" }[aside]}`,
    sequel: ", and is kept",
    remedy(notice) {
      // A workbook's rows have an address, and its reader has no `comment`.
      const others = "address" in notice ? " or { skipFooter }" : ", { comment } or { skipFooter }";
      return `To leave it out, pass { tidy: true }${notice.aside === "note" ? others : ""}`;
    },
  },
  "empty-row": {
    unit: "rows",
    finding: () => "an empty row is skipped",
    remedy: "To read it as nulls, pass { tidy: true }",
  },
  "swallowed-rows": {
    unit: "cells",
    label: "stray quote",
    finding: ({ lines }) => `a quote makes one row of ${lines.toLocaleString("en-US")} lines that each look like a row`,
    remedy: 'If quotes mean nothing here, pass { quote: "" }',
  },
} satisfies { [Kind in ProblemKind]?: Wording<Kind> };
