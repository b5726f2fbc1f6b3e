// The arguments of the methods for Hadoop's formats, which Scala and PySpark put in different orders.
import type { FileOptions } from "../../../storage/portable/options";
import type { HadoopSettings } from "../core/configuration";
import { expect, refuse } from "../platform/arguments";

const isGiven = (arg: unknown): boolean => arg !== undefined && arg !== null;
const isName = (arg: unknown): arg is string => typeof arg === "string";

/** PySpark's arguments from the format on. */
export type PythonFormat = [
  format: string,
  keyClass?: string,
  valueClass?: string,
  keyConverter?: undefined,
  valueConverter?: undefined,
  conf?: HadoopSettings,
];

/** PySpark's `keyConverter` and `valueConverter` name classes that change records inside the JVM. */
export function refuseConverters(...converters: unknown[]): void {
  const name = converters.find(isName);
  if (name) throw refuse(`converters such as ${name} are not supported; convert the records with map`);
}

export interface ReadArguments {
  options: FileOptions;
  conf?: HadoopSettings;
}

/**
 * What follows the input format: perhaps the classes of keys and values, and then a count, options or settings. PySpark
 * has two converters before the settings, and a batch size after them. As in Spark, the format decides the classes.
 */
export function readArguments(args: unknown[]): ReadArguments {
  refuseConverters(args[2], args[3]);
  const given = args.slice(0, 5).filter((arg) => isGiven(arg) && !isName(arg));
  const isOptions = (arg: unknown): boolean =>
    typeof arg === "number" || Object.keys(arg as object).some((key) => key === "minPartitions" || key === "recursive");
  const options = given.find(isOptions) ?? {};
  return {
    options: typeof options === "number" ? { minPartitions: options } : options,
    conf: given.find((arg) => !isOptions(arg)) as HadoopSettings | undefined,
  };
}

export interface SaveArguments {
  format: string;
  keyClass?: string;
  valueClass?: string;
  codec?: string;
  conf?: HadoopSettings;
}

/** PySpark names the format first. Scala names it third, or else alone, and then a text after it is a codec. */
function isPythonOrder([first, second, third, ...rest]: unknown[]): boolean {
  if (rest.length > 2) return true;
  if (isName(second) && isName(third)) return !/Format\w*$/.test(third) && /Format\w*$/.test(String(first));
  return isName(second) ? /(Writable|\bText)$/.test(second) : !isGiven(second) && [third, ...rest].some(isName);
}

/** What follows the path. */
export function saveArguments(args: unknown[]): SaveArguments {
  expect(isName(args[0]), "the name of an output format's class", args[0]);
  const conf = args.find((arg) => isGiven(arg) && typeof arg === "object") as HadoopSettings | undefined;
  if (isPythonOrder(args)) {
    const [format, keyClass, valueClass, keyConverter, valueConverter, , codec] = args.map((arg) =>
      isName(arg) ? arg : undefined,
    );
    refuseConverters(keyConverter, valueConverter);
    return { format: format as string, keyClass, valueClass, codec, conf };
  }
  const names = args.filter(isName);
  const [keyClass, valueClass, format, codec] = names.length > 2 ? names : [undefined, undefined, ...names];
  return { format: format as string, keyClass, valueClass, codec, conf };
}
