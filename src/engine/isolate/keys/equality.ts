// When two keys are one key. `hash.ts` and `order.ts` agree with it.
import { SparkException } from "../platform/errors";

/** In sorting order. */
export enum Kind {
  Undefined,
  Null,
  Boolean,
  Number,
  String,
  Date,
  Binary,
  Array,
  Set,
  Map,
  /** RegExp, URL and Error, which keep their state out of sight but print it. */
  Printable,
  Object,
}

export type Properties = Record<PropertyKey, unknown>;

/** A class may say for itself what its identity and its order are, as on the JVM. */
export interface CustomKey {
  equals?(other: unknown): boolean;
  hashCode?(): number;
  compare?(other: unknown): number;
  compareTo?(other: unknown): number;
}

export function kindOf(key: unknown): Kind {
  switch (typeof key) {
    case "string":
      return Kind.String;
    case "number":
    case "bigint":
      return Kind.Number;
    case "boolean":
      return Kind.Boolean;
    case "undefined":
      return Kind.Undefined;
    case "object":
      return key === null ? Kind.Null : Array.isArray(key) ? Kind.Array : kindOfObject(key);
    default:
      return Kind.Printable;
  }
}

function kindOfObject(key: object): Kind {
  if (key instanceof Date) return Kind.Date;
  if (ArrayBuffer.isView(key) || key instanceof ArrayBuffer) return Kind.Binary;
  if (key instanceof Set) return Kind.Set;
  if (key instanceof Map) return Kind.Map;
  if (key instanceof RegExp || key instanceof Error) return Kind.Printable;
  const tag = (key as Properties)[Symbol.toStringTag];
  if (tag === "URL" || tag === "URLSearchParams") return Kind.Printable;
  if (key instanceof Iterator || key instanceof Promise || key instanceof WeakMap || key instanceof WeakSet) {
    throw new SparkException(`a ${String(tag)} has no value to compare, so it cannot be a key`);
  }
  return Kind.Object;
}

export function elementsOf(binary: unknown): ArrayLike<unknown> {
  if (binary instanceof DataView) return new Uint8Array(binary.buffer, binary.byteOffset, binary.byteLength);
  return binary instanceof ArrayBuffer ? new Uint8Array(binary) : (binary as Uint8Array);
}

/** Empty for plain objects. Names, not prototypes, are compared, since a class may be defined anew in each task. */
export function classNameOf(key: object): string {
  const prototype = Object.getPrototypeOf(key) as object | null;
  return prototype === null || prototype === Object.prototype ? "" : prototype.constructor.name;
}

/** The properties that count: the enumerable ones and, for an instance, the `#private` ones. */
export function fieldsOf(key: object): (string | symbol)[] {
  const names = Object.keys(key);
  return Object.getPrototypeOf(key) === Object.prototype ? names : [...names, ...Object.getOwnPropertySymbols(key)];
}

export function hasOwnEquality(key: CustomKey): key is Required<CustomKey> {
  return typeof key.equals === "function" && typeof key.hashCode === "function";
}

function sameElements(left: ArrayLike<unknown>, right: ArrayLike<unknown>): boolean {
  if (left.length !== right.length) return false;
  for (let index = 0; index < left.length; index++) if (!sameKey(left[index], right[index])) return false;
  return true;
}

function sameMembers(left: unknown[], right: unknown[]): boolean {
  return (
    left.length === right.length &&
    left.every((member) => {
      const index = right.findLastIndex((other) => sameKey(member, other));
      return index >= 0 && right.splice(index, 1);
    })
  );
}

function sameObject(left: Properties, right: Properties): boolean {
  if (classNameOf(left) !== classNameOf(right)) return false;
  if (hasOwnEquality(left)) return left.equals(right);
  const fields = fieldsOf(left);
  return (
    fields.length === fieldsOf(right).length &&
    fields.every((field) => Object.hasOwn(right, field) && sameKey(left[field], right[field]))
  );
}

export function sameKey(left: unknown, right: unknown): boolean {
  if (left === right) return true;
  if (typeof left === "string" || typeof left === "number") return left !== left && right !== right;
  const kind = kindOf(left);
  if (kind !== kindOf(right)) return false;
  switch (kind) {
    case Kind.Array:
      return sameElements(left as unknown[], right as unknown[]);
    case Kind.Binary:
      return sameElements(elementsOf(left), elementsOf(right));
    case Kind.Date:
      return Object.is(Number(left), Number(right));
    case Kind.Set:
    case Kind.Map:
      return sameMembers([...(left as Set<unknown>)].reverse(), [...(right as Set<unknown>)]);
    case Kind.Printable:
      return String(left) === String(right);
    case Kind.Object:
      return sameObject(left as Properties, right as Properties);
    default:
      return false;
  }
}
