// Combined values such as `[sum, count]` or `{ sum, count }`, kept as bare numbers. A large table of those objects would
// have the garbage collector copy the result of every merge.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { evaluate } from "../platform/scripts";
import { isBareArray } from "../values/columns";
import { hasMethods } from "../values/marks";

export interface NumberRows {
  numbers: Float64Array;
  readonly width: number;
  /** Makes the value anew. */
  read(index: number): unknown;
  /** Says whether the value had the shape. If not, nothing is written. */
  write(index: number, value: unknown): boolean;
}

const WIDEST = 8;

const classes = new BoundedMap<string, new () => NumberRows>(64);

function classFor(names: string[], isArray: boolean): new () => NumberRows {
  const cell = (at: number): string => `this.numbers[index * ${names.length} + ${at}]`;
  const keys = names.map((name) => JSON.stringify(name));
  const literal = isArray
    ? `[${names.map((_, at) => cell(at))}]`
    : `{ ${keys.map((key, at) => `${key}: ${cell(at)}`)} }`;
  const shapeTest = isArray
    ? `if (!isArray(value) || value.constructor !== Array || value.length !== ${names.length}) return false;`
    : `if (typeof value !== "object" || value === null || getPrototypeOf(value) !== prototype || hasMethods(value)) return false;
       let count = 0; for (const name in value) if (name !== names[count++]) return false;`;
  const code = `({ Array, Float64Array, isArray, getPrototypeOf, prototype, hasMethods, names }) => class {
    numbers = new Float64Array(0);
    width = ${names.length};
    read(index) { return ${literal} }
    write(index, value) {
      ${shapeTest}
      const ${keys.map((key, at) => `n${at} = value[${isArray ? at : key}]`)};
      if (${names.map((_, at) => `typeof n${at} !== "number"`).join(" || ")}) return false;
      ${names.map((_, at) => `${cell(at)} = n${at};`).join(" ")}
      return true;
    }
  }`;
  const { getPrototypeOf, prototype } = Object;
  const runtime = { Array, Float64Array, isArray: Array.isArray, getPrototypeOf, prototype, hasMethods, names };
  return classes.obtain(literal, () =>
    evaluate<(runtime: object) => new () => NumberRows>(code, "tshell:numbers")(runtime),
  );
}

export function append(rows: NumberRows, index: number, value: unknown): boolean {
  if ((index + 1) * rows.width > rows.numbers.length) {
    const larger = new Float64Array(2 * (index + 1) * rows.width);
    larger.set(rows.numbers);
    rows.numbers = larger;
  }
  return rows.write(index, value);
}

/** The values as numbers, if they all have one such shape and nothing else to them, and no two are one object. */
export function asNumberRows(values: unknown[]): NumberRows | undefined {
  const [first] = values;
  if (typeof first !== "object" || first === null || (Array.isArray(first) && first.length > WIDEST)) return undefined;
  const names = Object.keys(first);
  if (names.length === 0 || names.length > WIDEST || names.includes("__proto__")) return undefined;
  const rows = new (classFor(names, isBareArray(first)))();
  const keyCount = names.length + Number(Array.isArray(first));
  const fits = (value: unknown, index: number): boolean =>
    append(rows, index, value) && Reflect.ownKeys(value as object).length === keyCount;
  return values.every(fits) && new Set(values).size === values.length ? rows : undefined;
}
