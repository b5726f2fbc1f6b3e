// Whether a table's first rows name its columns, and what the names are.
import { isValue, kindOf, kindsOf, looksOf } from "./cell-kinds";
import { filledIn, type GridRow, isEmpty, isRule, textOf } from "./grid";

/** What a column that has no name is called, as in Spark. */
export const nameless = (index: number): string => `_c${index}`;

/** Trimmed, and made unique. */
export function namesOf(cells: string[]): string[] {
  const wanted = cells.map((cell, index) => cell.trim() || nameless(index));
  const taken = new Set(wanted);
  const used = new Set<string>();
  return wanted.map((base) => {
    let name = base;
    for (let count = 2; used.has(name) || (name !== base && taken.has(name)); count++) name = `${base}_${count}`;
    used.add(name);
    return name;
  });
}

const isYear = (text: string): boolean => /^(1[89]|20)\d\d$/.test(text);

const stepsOf = (numbers: number[]): number[] => numbers.slice(1).map((number, index) => number - numbers[index]);

/** Whether the numbers in a row count off its columns, as years do, and not as the cells below them do. */
function countsColumns(row: GridRow, below: GridRow[]): boolean {
  const columns = kindsOf(row).flatMap((kind, index) => (kind === "number" ? index : []));
  const years = columns.filter((index) => isYear(textOf(row[index])));
  const steps = stepsOf(columns.map((index) => Number(textOf(row[index]))));
  // An index with no name before 0, 1, 2 is how pandas writes a matrix.
  if (years.length === 0) {
    return (
      isEmpty(row[0]) &&
      steps.length > 0 &&
      steps.every((step) => step === 1) &&
      !below.some(([first]) => isEmpty(first))
    );
  }
  if (years.length < columns.length) return false;
  const cells = below.flatMap((other) => years.map((index) => textOf(other[index])));
  if (years.length === 1) return isEmpty(row[0]) || (cells.length > 1 && cells.every((cell) => /[.,]\d/.test(cell)));
  const isInOrder = steps.every((step) => step >= 0) || steps.every((step) => step <= 0);
  const isClose = steps.every((step) => Math.abs(step) <= 1);
  const isPlausible = isClose || (isInOrder && (years.length > 2 || steps.every((step) => step > 0 || step >= -10)));
  return isPlausible && cells.filter(isYear).length * 2 < cells.length;
}

/** How many of a row's cells speak for its being a header, and how many for its being data. */
export interface Votes {
  header: number;
  data: number;
  /** Words that the rows below have in the same column. They count only where nothing else does. */
  recurring: number;
}

/** Whether a cell comes again in its column, as a name does not, in rows that are not copies of its own. */
export function recurs(row: GridRow, index: number, below: GridRow[]): boolean {
  const others = below.filter(
    (other) => other[index] === row[index] && other.some((cell, at) => textOf(cell) !== textOf(row[at])),
  );
  return !isEmpty(row[index]) && others.length > 1;
}

export function votesOn(row: GridRow, below: GridRow[], nullValues: string[] = []): Votes {
  const votes = { header: 0, data: 0, recurring: 0 };
  const looks = looksOf(below.length > 0 ? below : [row], row.length);
  const numbersAreNames = countsColumns(row, below);

  for (const [index, kind] of kindsOf(row).entries()) {
    const column = looks[index];
    if (kind === "empty" || kind === "missing" || nullValues.includes(textOf(row[index]))) continue;
    if (kind === "number" && numbersAreNames) votes.header++;
    else if (!isValue(column.kind)) {
      votes.recurring += Number(recurs(row, index, below));
    } else if (kind === column.kind) votes.data++;
    else if (column.isPure) votes.header++;
  }
  return votes;
}

/** A first row is the header unless it looks like the rest. */
export const saysHeader = ({ header, data, recurring }: Votes): boolean =>
  header > 0 ? header >= data : data + recurring === 0;

const UNIT = new RegExp(
  [
    String.raw`^[([].*[)\]]$|^\S{0,12}[/°%‰µμ²³\p{Sc}]\S{0,12}$|^(?:in|per) \S+$|^(?:yy|dd|hh|mm)[-ymdhs:/. ]+$`,
    String.raw`^[kMGcdmnuh]?(?:m[23]?|g|s|[lL]|t|Pa|bar|Hz|Wh?|V|A|J|N|K|B|mol)$|^(?:deg ?\w*|degrees?\w*|[CFh])$`,
    String.raw`^(?:sec|min|hours?|days?|years?|ft|in|lbs?|oz|mph|kn|kts?|rpm|pp[mb]|psi|dB|pcs|units?|count|percent|pct)$`,
    String.raw`^(?:EUR|USD|GBP|CHF|JPY|CNY|UTC|str|string|int|integer|float|double|number|date|bool|boolean|元|万元|人)$`,
  ].join("|"),
  "u",
);

/** Whether a row under the header says what the columns are measured in: it has words where they have values. */
export function holdsUnits(row: GridRow, below: GridRow[]): boolean {
  const kinds = kindsOf(row);
  const looks = looksOf(below, row.length);
  if (kinds.some(isValue)) return false;
  const words = kinds.flatMap((kind, index) => (kind === "text" ? index : []));
  const overValues = words.filter((index) => isValue(looks[index].kind) && looks[index].isPure);
  if (overValues.length === 0 || below.some((other) => overValues.every((index) => other[index] === row[index]))) {
    return false;
  }
  const texts = overValues.map((index) => textOf(row[index]));
  if (texts.filter((text) => UNIT.test(text)).length * 2 > texts.length) return true;
  // A lone word in the first column heads a section, and one word all along the row stands for missing values.
  return overValues.length === words.length ? new Set(texts).size > 1 : new Set(texts).size > 2;
}

const MOST_UNIT_ROWS = 3;

/** How many of the first rows hold units or a rule. */
export function countUnitRows(rows: GridRow[]): number {
  const first = rows.findIndex((row) => kindsOf(row).some(isValue));
  const below = first >= 0 && first <= MOST_UNIT_ROWS ? rows.slice(first) : [];
  const count = rows.slice(0, MOST_UNIT_ROWS).findIndex((row) => !isRule(row) && !holdsUnits(row, below));
  return count < 0 ? Math.min(rows.length, MOST_UNIT_ROWS) : count;
}

const repeatsAName = (row: GridRow): boolean => new Set(row.map(textOf).filter(Boolean)).size < filledIn(row);

/** Whether `upper` names groups of the columns that `lower` names, and the names need both. */
export function areOneHeader(upper: GridRow, lower: GridRow, below: GridRow[]): boolean {
  const votes = votesOn(lower, below);
  const inGroups = lower.flatMap((cell, index) => (!isEmpty(cell) && isEmpty(upper[index]) ? index : []));
  const spans = inGroups.some((index) => !isEmpty(upper[index - 1])) || repeatsAName(upper);
  const fillsAGap = upper.some((cell, index) => !isEmpty(cell) && isEmpty(lower[index]));
  const isTitle = filledIn(upper) === 1 && !isEmpty(upper[0]);
  return (
    votes.header > 1 &&
    votes.data === 0 &&
    spans &&
    !isTitle &&
    (fillsAGap || repeatsAName(lower) || repeatsAName(upper))
  );
}

const MOST_HEADER_ROWS = 4;

/** How many of the rows make the names, if the first is a header. */
export function countHeaderRows(rows: GridRow[]): number {
  let count = 1;
  while (
    count < MOST_HEADER_ROWS &&
    rows.length > count + 1 &&
    areOneHeader(rows[count - 1], rows[count], rows.slice(count + 1))
  ) {
    count++;
  }
  return count;
}

/** A column is named by the lowest row that has a name for it, with its groups' names before that if it needs them. */
export function joinedNames(rows: GridRow[]): string[] {
  const width = Math.max(0, ...rows.map(({ length }) => length));
  const paths: string[][] = [];
  for (let column = 0; column < width; column++) {
    const own = rows.map((row) => textOf(row[column]));
    // A group's name stands over its first column only.
    const firstOwn = own.findIndex((name) => name !== "");
    paths.push(own.map((name, level) => (level < firstOwn ? (paths[column - 1]?.[level] ?? "") : name)));
  }
  const parts = paths.map((path) => [...new Set(path.filter(Boolean))]);
  const uses = Map.groupBy(parts, (path) => path.at(-1));
  return parts.map((path) => {
    const last = path.at(-1) ?? "";
    return uses.get(last)?.length === 1 && kindOf(last) === "text" ? last : path.join(" ");
  });
}

/** R leaves the column of row names out of its header, so that every row has one cell more. */
export function lacksFirstName(header: GridRow, below: GridRow[]): boolean {
  const longer = below.filter(({ length }) => length === header.length + 1);
  if (longer.length < Math.max(2, below.length * 0.9) || kindsOf(header).includes("empty")) return false;
  const keys = longer.map(([key]) => textOf(key));
  const lasts = longer.map((row) => row.at(-1));
  // A separator at the end of each row makes it longer too, as does a comma in a last cell that lacks its quotes.
  if (lasts.every(isEmpty) || lasts.every((cell) => typeof cell === "string" && /^ \D/.test(cell))) return false;
  if (new Set(keys).size < keys.length || /^(id|key|no|nr|index|name|date|time)$/i.test(textOf(header[0]))) {
    return false;
  }
  const areCounted = keys.every((key, index) => key === String(index + 1));
  if (header.length === 1) return areCounted && /^\S+$/.test(textOf(header[0]));
  const rise = stepsOf(keys.map(Number)).every((step) => step > 0) && keys.every((key) => /^\d+$/.test(key));
  return areCounted || (rise && keys.length > 5) || keys.every((key) => kindOf(key) === "text");
}
