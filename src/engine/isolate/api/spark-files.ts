import { services } from "../platform/bridge";
import { standardGlobals } from "../platform/scripts";

type Decoder = new () => { decode(bytes: Uint8Array): string };

/** The files given to `sc.addFile`, by name, in the driver and in tasks. */
export class SparkFiles {
  /** The path of the file's copy, for `sc.textFile` or `pipe`. */
  static get(name: string): string {
    return services.addedFile(name);
  }

  static getRootDirectory(): string {
    return services.addedFile("");
  }

  /** The file's content. Tasks cannot open paths, so this is how they read one. */
  static readBytes(name: string): Uint8Array {
    return services.readAddedFile(name);
  }

  /** The same, decoded as UTF-8. */
  static readText(name: string): string {
    return new (standardGlobals.TextDecoder as Decoder)().decode(SparkFiles.readBytes(name));
  }
}
