// Takes plain objects apart into the values of each field.
import { BoundedMap } from "../../../storage/portable/bounded-map";
import { evaluate } from "../platform/scripts";
import { sortOf } from "./leaves";
import { hasMethods } from "./marks";

export interface Field {
  name: string;
  /** Null for an object that lacks the field. */
  values: unknown[];
  /** The bits of their `sortOf`, if those were gathered on the way. */
  sorts?: number;
  /** If some object lacks it: a bit for each, which is 0 for those. */
  presence?: Uint8Array;
}

const MOST_FIELDS = 128;

const isPlain = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" &&
  value !== null &&
  Object.getPrototypeOf(value) === Object.prototype &&
  !hasMethods(value);

/** Gives each field's values and sorts, if all the records are plain objects with just the fields that it was made for. */
type Splitter = (records: ArrayLike<unknown>, names: string[]) => [unknown[][], number[]] | undefined;

const splitters = new BoundedMap<string, Splitter>(256);

/** Each shape has code of its own, in which V8 sees one hidden class and knows the type of each field. */
function splitterOf(names: string[]): Splitter {
  return splitters.obtain(JSON.stringify(names), () => {
    const code = `(hasMethods, sortOf, { getPrototypeOf, prototype }, Array) => (records, names) => {
      ${names.map((_, at) => `const f${at} = new Array(records.length); let s${at} = 0;`).join(" ")}
      for (let i = 0; i < records.length; i++) {
        const record = records[i];
        if (typeof record !== "object" || record === null || hasMethods(record)) return;
        let count = 0;
        for (const name in record) if (name !== names[count++]) return;
        if (count !== names.length) return;
        ${names.map((name, at) => `s${at} |= sortOf(f${at}[i] = record[${JSON.stringify(name)}]);`).join(" ")}
        if (getPrototypeOf(record) !== prototype) return;
      }
      return [[${names.map((_, at) => `f${at}`)}], [${names.map((_, at) => `s${at}`)}]];
    }`;
    return evaluate<(...runtime: unknown[]) => Splitter>(code, "tshell:columns")(hasMethods, sortOf, Object, Array);
  });
}

/** For objects that each have some of one list of fields, in its order, as JSON has where it leaves out nulls. */
function splitUneven(records: ArrayLike<unknown>): Field[] | undefined {
  const keys: string[][] = [];
  for (let index = 0; index < records.length; index++) {
    if (!isPlain(records[index])) return undefined;
    keys.push(Object.keys(records[index] as object));
  }
  const names = [...keys.reduce((widest, each) => (each.length > widest.length ? each : widest))];
  // Objects that serve as maps have many more names between them than any one has.
  const most = Math.min(MOST_FIELDS, 2 * names.length);
  if (names.length > most) return undefined;
  const { length } = records;
  const newField = (name: string): Field & { presence: Uint8Array; count: number } => {
    return { name, values: new Array(length).fill(null), presence: new Uint8Array(Math.ceil(length / 8)), count: 0 };
  };
  const fields = names.map(newField);
  for (let index = 0; index < length; index++) {
    let at = 0;
    for (const name of keys[index]) {
      const place = names[at] === name ? at : names.indexOf(name, at);
      if (place >= 0) at = place;
      else if (names.length === most || names.includes(name)) return undefined;
      else {
        names.splice(at, 0, name);
        fields.splice(at, 0, newField(name));
      }
      const field = fields[at++];
      field.values[index] = (records[index] as Record<string, unknown>)[name];
      field.presence[index >> 3] |= 1 << (index & 7);
      field.count++;
    }
  }
  return fields.map(({ name, values, presence, count }) =>
    count < length ? { name, values, presence } : { name, values },
  );
}

function splitEven(records: ArrayLike<unknown>): Field[] | undefined {
  const first = records[0];
  const second = records[1];
  if (!isPlain(first) || !isPlain(second)) return undefined;
  const names = Object.keys(first);
  if (names.length > MOST_FIELDS || names.some((name) => !(name in second))) return undefined;
  const split = splitterOf(names)(records, names);
  return split && names.map((name, at) => ({ name, values: split[0][at], sorts: split[1][at] }));
}

/** Gives nothing unless the objects can be made again from their fields. */
export function splitObjects(records: ArrayLike<unknown>): Field[] | undefined {
  // Code is compiled for each set of names, which a handful of records would not repay.
  if (records.length < 8) return undefined;
  const fields = splitEven(records) ?? splitUneven(records);
  return fields?.some(({ name }) => name === "__proto__") ? undefined : fields;
}
