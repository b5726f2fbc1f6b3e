// The JVM's hash codes, so that each key lands in the partition where Spark puts it.
import { elementsOf, fieldsOf, hasOwnEquality, Kind, kindOf, type Properties } from "./equality";

const double = new Float64Array(1);
const single = new Float32Array(double.buffer);
const halves = new Int32Array(double.buffer);

function hashString(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

/** A whole number hashes as an Int where it fits one and else as a Long; any other as a Double. */
function hashNumber(value: number): number {
  if ((value | 0) === value) return value | 0;
  if (Number.isInteger(value) && Math.abs(value) <= 2 ** 63) return hashLong(value);
  double[0] = value;
  return value !== value ? 0x7ff80000 : halves[0] ^ halves[1];
}

const hashLong = (value: number): number => value ^ Math.floor(value / 2 ** 32);

/** One round of MurmurHash3. */
export function murmurMix(hash: number, data: number): number {
  data = Math.imul(data, 0xcc9e2d51);
  hash ^= Math.imul((data << 15) | (data >>> 17), 0x1b873593);
  return (Math.imul((hash << 13) | (hash >>> 19), 5) + 0xe6546b64) | 0;
}

export function murmurFinish(hash: number, length: number): number {
  hash ^= length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const tupleSeed = (length: number): number => murmurMix(0xcafebabe, hashString(`Tuple${length}`));
const TUPLE_SEEDS = Int32Array.from({ length: 23 }, (_, length) => tupleSeed(length));

/** Scala's `##`, which hashes a fraction as a Float where that holds it exactly. */
function hashElement(element: unknown): number {
  if (typeof element !== "number" || Number.isInteger(element) || Math.fround(element) !== element) {
    return hashKey(element);
  }
  single[0] = element;
  return halves[0];
}

/** As Scala hashes a tuple. */
function hashTuple(elements: ArrayLike<unknown>): number {
  let hash = elements.length < TUPLE_SEEDS.length ? TUPLE_SEEDS[elements.length] : 0;
  for (let index = 0; index < elements.length; index++) hash = murmurMix(hash, hashElement(elements[index]));
  return murmurFinish(hash, elements.length);
}

/** A sum, which does not depend on the order of its terms. */
function hashObject(key: Properties): number {
  if (hasOwnEquality(key)) return key.hashCode() | 0;
  let sum = 0;
  for (const field of fieldsOf(key)) {
    sum = (sum + murmurFinish(murmurMix(hashString(String(field)), hashKey(key[field])), 1)) | 0;
  }
  return sum;
}

export function hashKey(key: unknown): number {
  if (typeof key === "string") return hashString(key);
  if (typeof key === "number") return hashNumber(key);
  if (typeof key === "bigint") return Number(BigInt.asIntN(32, key ^ (key >> 32n)));
  switch (kindOf(key)) {
    case Kind.Boolean:
      return key ? 1231 : 1237;
    case Kind.Array:
      return hashTuple(key as unknown[]);
    case Kind.Binary:
      return hashTuple(elementsOf(key));
    case Kind.Date:
      return hashLong(Number(key));
    case Kind.Set:
    case Kind.Map:
      return [...(key as Set<unknown>)].reduce((sum: number, member) => (sum + hashTuple([member])) | 0, 0);
    case Kind.Printable:
      return hashString(String(key));
    case Kind.Object:
      return hashObject(key as Properties);
    default:
      return 0;
  }
}
