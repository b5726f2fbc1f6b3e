// A set of row numbers as a 64-bit Roaring bitmap, in its portable layout. It is only asked, in ascending order.
import type { Cursor } from "../cursor";

const WITH_RUNS = 12347;
const WITHOUT_RUNS = 12346;
/** The numbers that one container covers. */
const SPAN = 2 ** 16;
const LARGEST_ARRAY = 4096;

interface Container {
  kind: "array" | "bits" | "runs";
  content: Buffer;
}

const uint16 = (cursor: Cursor): number => cursor.bytes.readUInt16LE(cursor.pass(2));
const uint32 = (cursor: Cursor): number => cursor.bytes.readUInt32LE(cursor.pass(4));
const bitAt = (bits: Uint8Array, index: number): number => (bits[index >> 3] >> (index & 7)) & 1;

/** Sets a byte for each number. */
function expand({ kind, content }: Container, flags: Uint8Array): void {
  if (kind === "bits") for (let index = 0; index < SPAN; index++) flags[index] = bitAt(content, index);
  else if (kind === "array") for (let at = 0; at < content.length; at += 2) flags[content.readUInt16LE(at)] = 1;
  else {
    for (let at = 0; at < content.length; at += 4) {
      const start = content.readUInt16LE(at);
      flags.fill(1, start, start + content.readUInt16LE(at + 2) + 1);
    }
  }
}

export class RoaringBitmap {
  size = 0;
  /** By their first number, divided by the span. */
  readonly #containers = new Map<number, Container>();
  /** Of the container that was last asked. */
  readonly #flags = new Uint8Array(SPAN);
  #key = -1;

  constructor(cursor: Cursor) {
    for (let left = uint32(cursor) + uint32(cursor) * 2 ** 32; left > 0; left--) {
      this.#readBucket(cursor, uint32(cursor) * SPAN);
    }
  }

  #readBucket(cursor: Cursor, firstKey: number): void {
    const cookie = uint32(cursor);
    const hasRuns = cookie % SPAN === WITH_RUNS;
    if (!hasRuns && cookie !== WITHOUT_RUNS) throw new Error("it is not a Roaring bitmap");
    const count = hasRuns ? (cookie >>> 16) + 1 : uint32(cursor);
    const areRuns = hasRuns ? cursor.view(Math.ceil(count / 8)) : undefined;
    const headers = cursor.view(count * 4);
    // The containers' offsets, which a short bitmap with runs leaves out.
    if (!hasRuns || count >= 4) cursor.pass(count * 4);
    for (let index = 0; index < count; index++) {
      const size = headers.readUInt16LE(index * 4 + 2) + 1;
      const kind = areRuns && bitAt(areRuns, index) ? "runs" : size > LARGEST_ARRAY ? "bits" : "array";
      const content = cursor.view(kind === "runs" ? uint16(cursor) * 4 : kind === "bits" ? SPAN / 8 : size * 2);
      this.#containers.set(firstKey + headers.readUInt16LE(index * 4), { kind, content });
      this.size += size;
    }
  }

  has(number: number): boolean {
    const key = Math.floor(number / SPAN);
    const container = this.#containers.get(key);
    if (!container) return false;
    if (key !== this.#key) expand(container, this.#flags.fill(0));
    this.#key = key;
    return this.#flags[number % SPAN] === 1;
  }
}
