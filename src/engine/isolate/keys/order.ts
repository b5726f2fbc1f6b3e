// One total order over every key: first by kind, as `Kind` lists them, then by value.
import { classNameOf, type CustomKey, elementsOf, fieldsOf, Kind, kindOf, type Properties } from "./equality";

const compareSimple = <T>(left: T, right: T): number => (left < right ? -1 : left > right ? 1 : 0);

/** NaN comes last, as on the JVM, and a bigint follows the number of the same value. */
function compareNumbers(left: number | bigint, right: number | bigint): number {
  if (left !== left || right !== right) return Number(left !== left) - Number(right !== right);
  return compareSimple(left, right) || Number(typeof left === "bigint") - Number(typeof right === "bigint");
}

function compareElements(left: ArrayLike<unknown>, right: ArrayLike<unknown>): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    const order = compareKeys(left[index], right[index]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

const sortedMembers = (collection: unknown): unknown[] => [...(collection as Set<unknown>)].sort(compareKeys);

const sortedFields = (key: Properties): unknown[] =>
  sortedMembers(fieldsOf(key).map((name) => [String(name), key[name]]));

function compareObjects(left: Properties & CustomKey, right: Properties): number {
  const byClass = compareSimple(classNameOf(left), classNameOf(right));
  if (byClass !== 0) return byClass;
  const own = left.compare ?? left.compareTo;
  return typeof own === "function" ? own.call(left, right) : compareElements(sortedFields(left), sortedFields(right));
}

export function compareKeys(left: unknown, right: unknown): number {
  if (typeof left === "number" && typeof right === "number") {
    return left < right ? -1 : left > right ? 1 : left === right ? 0 : compareNumbers(left, right);
  }
  if (typeof left === "string" && typeof right === "string") return left === right ? 0 : left < right ? -1 : 1;
  const kind = kindOf(left);
  if (kind !== kindOf(right)) return kind - kindOf(right);
  switch (kind) {
    case Kind.Array:
      return compareElements(left as unknown[], right as unknown[]);
    case Kind.Binary:
      return compareElements(elementsOf(left), elementsOf(right));
    case Kind.Number:
      return compareNumbers(left as bigint, right as bigint);
    case Kind.Boolean:
    case Kind.Date:
      return compareNumbers(Number(left), Number(right));
    case Kind.Set:
    case Kind.Map:
      return compareElements(sortedMembers(left), sortedMembers(right));
    case Kind.Printable:
      return compareSimple(String(left), String(right));
    case Kind.Object:
      return compareObjects(left as Properties, right as Properties);
    default:
      return 0;
  }
}
