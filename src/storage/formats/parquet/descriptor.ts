// Apache Parquet.
import { CODEC, COLUMN_NAMES, FLAG } from "../../portable/option-rules";
import type { ColumnOptions, FileSaveOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export const parquet: FormatDescriptor<ColumnOptions, FileSaveOptions> = {
  label: "Parquet",
  method: "parquetFile",
  options: { columns: COLUMN_NAMES },
  signature: { magic: /^5041523115|^50415231.*50415231$/, what: "a Parquet file" },
  extensions: ["parquet"],
  isTable: true,
  saving: { options: { codec: CODEC, single: FLAG }, takes: "rows" },
};
