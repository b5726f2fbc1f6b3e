// The values that an option takes.

/** `wanted` completes the error "expected NAME to be …". */
export type OptionRule = [wanted: string, accepts: (value: unknown) => boolean];

/** A rule for each option. Errors list the options in this order. */
export type RulesFor<Options> = { [Name in keyof Options]-?: OptionRule };

export const isText = (value: unknown): value is string => typeof value === "string" && value !== "";

export const isTexts = (value: unknown): boolean =>
  Array.isArray(value) && value.every((each) => typeof each === "string");

export const isCharacter = (value: unknown): boolean => isText(value) && /^[^\r\n]$/.test(value);

export const isIntegerIn = (value: unknown, least: number, most: number): boolean =>
  typeof value === "number" && Number.isInteger(value) && value >= least && value <= most;

export const oneOf = (...choices: unknown[]): OptionRule => [
  `one of "${choices.join('", "')}"`,
  (value) => choices.includes(value),
];

export const FLAG: OptionRule = ["true or false", (value) => typeof value === "boolean"];
export const TEXT: OptionRule = ["a text that is not empty", isText];
export const COUNT: OptionRule = ["a whole number, 0 or more", (value) => isIntegerIn(value, 0, 2 ** 31 - 1)];
export const CHARACTER: OptionRule = ["one character", isCharacter];
export const COLUMN_NAMES: OptionRule = ["an array of names", isTexts];
export const CODEC: OptionRule = ["a codec's name", isText];
