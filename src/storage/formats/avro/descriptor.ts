// Apache Avro's container file.
import { CODEC, COLUMN_NAMES } from "../../portable/option-rules";
import type { ColumnOptions, PackedSaveOptions } from "../../portable/options";
import type { FormatDescriptor } from "../descriptor";

export const avro: FormatDescriptor<ColumnOptions, PackedSaveOptions> = {
  label: "Avro",
  method: "avroFile",
  options: { columns: COLUMN_NAMES },
  signature: { magic: /^4f626a01/, what: "an Avro file" },
  extensions: ["avro"],
  isTable: true,
  saving: { options: { codec: CODEC }, takes: "columns" },
};
