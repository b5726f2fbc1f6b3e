// The values that the options about cells take.
import { CHARACTER, FLAG, isTexts, oneOf, type RulesFor } from "../option-rules";
import type { CellOptions } from "../options";
import { CELL_TYPES } from "./cells";

const areCellTypes = (value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  !Array.isArray(value) &&
  Object.values(value).every((type) => CELL_TYPES.includes(type));

export const CELL_RULES: RulesFor<CellOptions> = {
  types: [
    `false, or an object that gives columns one of the types ${CELL_TYPES.join(", ")}`,
    (value) => typeof value === "boolean" || areCellTypes(value),
  ],
  decimal: oneOf(".", ","),
  thousands: CHARACTER,
  dates: oneOf("day-first", "month-first", "year-first"),
  nullValues: ["an array of texts", isTexts],
  tidy: FLAG,
};
