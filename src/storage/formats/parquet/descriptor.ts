// Apache Parquet.
import { CODEC, COLUMN_NAMES, FLAG } from "../../portable/option-rules";
import type { ColumnOptions, FileSaveOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export const parquet: FormatDescriptor<ColumnOptions, FileSaveOptions> = {
  label: "Parquet",
  method: "parquetFile",
  options: { columns: COLUMN_NAMES },
  // PAR1, or PARE where the footer is encrypted. A page's header follows, or the length of an encrypted one.
  signature: { magic: /^504152(31|45)(15|.{4}0000)|^50415231.*50415231$/, what: "a Parquet file" },
  extensions: ["parquet"],
  isTable: true,
  saving: { options: { codec: CODEC, single: FLAG }, takes: "columns" },
};
