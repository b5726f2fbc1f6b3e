// Delta Lake: a folder of Parquet files, and a log of which of them count.
import { COLUMN_NAMES } from "../../portable/option-rules";
import type { ColumnOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export const LOG_FOLDER = "_delta_log";

export const delta: FormatDescriptor<ColumnOptions> = {
  label: "Delta",
  method: "deltaTable",
  options: { columns: COLUMN_NAMES },
  folder: { marker: LOG_FOLDER, holds: "parquet" },
  isTable: true,
};
