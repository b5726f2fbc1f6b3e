// Checks the options of readers and writers against their rules.
import { COUNT, FLAG, type OptionRule, type RulesFor } from "../../../storage/portable/option-rules";
import type { FileOptions } from "../../../storage/portable/options";
import { checkOptions, expect } from "../platform/arguments";

export const FILE_RULES: RulesFor<FileOptions> = { minPartitions: COUNT, recursive: FLAG };

/** Returns a copy, without those that are `undefined`. */
export function checked<Options extends object>(options: Options, rules: Record<string, OptionRule>): Options {
  checkOptions(options, Object.keys(rules));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  for (const [name, value] of given) {
    const [wanted, accepts] = rules[name];
    expect(accepts(value), `${name} to be ${wanted}`, value);
  }
  return JSON.parse(JSON.stringify(Object.fromEntries(given)));
}
