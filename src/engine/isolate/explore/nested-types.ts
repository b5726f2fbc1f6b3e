// The types of the fields inside a table's objects, such as `geo.lat` and `items[].price`.
import { portable } from "../values/kernels";
import { typeOf, TYPES } from "./column-tally";
import type { Position } from "./duplicates";
import type { Occurrence } from "./extent";

/** Beyond this many, the names are likely to be a dictionary's keys. */
const MOST_FIELDS = 2000;
const DEEPEST = 8;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

export class NestedTypes {
  /** For each field, how often each of `TYPES` has come. */
  readonly fields = new Map<string, Occurrence[]>();

  /** A list's own items may well differ, as a tuple's do, so only the fields of those count. */
  add(path: string, value: unknown, position: Position, depth = 0): void {
    if (depth > DEEPEST) return;
    if (Array.isArray(value)) for (const item of value) this.add(`${path}[]`, item, position, depth + 1);
    if (!isRecord(value)) return;
    for (const [name, field] of Object.entries(value)) {
      if (field === null || field === undefined) continue;
      this.count(`${path}.${name}`, typeOf(field), { count: 1, first: position });
      if (typeof field === "object") this.add(`${path}.${name}`, field, position, depth + 1);
    }
  }

  count(path: string, type: number, { count, first }: Occurrence): void {
    if (!this.fields.has(path)) {
      if (this.fields.size >= MOST_FIELDS) return;
      this.fields.set(
        path,
        TYPES.map(() => ({ count: 0, first })),
      );
    }
    const own = (this.fields.get(path) as Occurrence[])[type];
    if (own.count === 0) own.first = first;
    own.count += count;
  }

  /** `other` has to come from a later partition. */
  merge(other: NestedTypes): void {
    for (const [path, types] of other.fields) for (const [type, each] of types.entries()) this.count(path, type, each);
  }
}

portable({ NestedTypes });
