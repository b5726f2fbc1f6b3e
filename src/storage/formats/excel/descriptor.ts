// Excel's workbooks since 2007: Office Open XML, as ECMA-376 describes it.
import { isIntegerIn, isText } from "../../portable/option-rules";
import type { CellOptions } from "../../portable/options";
import { CELL_RULES } from "../../portable/tables/cell-rules";
import { csv, type CsvOptions } from "../csv/descriptor";
import type { FormatDescriptor } from "../descriptor";

/** All but `sheet` mean what they do for CSV, with a sheet's rows for lines. */
export interface ExcelOptions extends CellOptions, Pick<CsvOptions, "header" | "skipLines" | "skipFooter"> {
  /** A sheet's name, or its place among the tabs, from 1. By default the first visible sheet that has cells. */
  sheet?: string | number;
}

export const WORKBOOK = "an Excel workbook (xlsx)";

const { header, skipLines, skipFooter } = csv.options;

export const excel: FormatDescriptor<ExcelOptions> = {
  label: "Excel",
  method: "excelFile",
  options: {
    sheet: ["a sheet's name, or its number from 1", (value) => isText(value) || isIntegerIn(value, 1, Infinity)],
    header,
    skipLines,
    skipFooter,
    ...CELL_RULES,
  },
  document: { part: /^xl\/|(^|\/)workbook[^/]*\.xml$/i, what: WORKBOOK },
  lockFiles: /\/~\$[^/]*\.xl\w+$/i,
  extensions: ["xlsx", "xlsm", "xltx", "xltm"],
  isTable: true,
};
