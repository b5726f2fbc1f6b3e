// What is to be written.
import type { FormatName } from "../formats/descriptors";
import type { PackedSaveOptions } from "./options";
import type { DataType } from "./tables/data-types";

/** A format's options for saving, with the type of all the records if its files state one. */
export type OutputOptions<Options = PackedSaveOptions> = Options & { recordType?: DataType; single?: boolean };

/** A directory, or with `single` a file, that is being written. Tasks fill `staging`, which takes the place of `path` once all have finished. */
export interface Output<Options = PackedSaveOptions> {
  format: FormatName;
  path: string;
  staging: string;
  options: OutputOptions<Options>;
}
