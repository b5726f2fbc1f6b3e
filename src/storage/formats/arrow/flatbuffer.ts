// Reads FlatBuffers, which Arrow's metadata is written in. Every offset is checked.

/** A member is named by its slot: its position in the table's definition, where a union takes two. */
export class Table {
  readonly #bytes: Buffer;
  readonly #start: number;

  /** The table that the offset at `pointer` leads to. The root's is at 0. */
  constructor(bytes: Buffer, pointer = 0) {
    this.#bytes = bytes;
    this.#start = this.#follow(pointer);
  }

  /** That of the whole buffer. */
  get size(): number {
    return this.#bytes.length;
  }

  #check(at: number, length: number): number {
    if (at >= 0 && at + length <= this.#bytes.length) return at;
    throw new RangeError("its metadata points outside itself");
  }

  #unsigned(at: number, size: number): number {
    return this.#bytes.readUIntLE(this.#check(at, size), size);
  }

  #follow(pointer: number): number {
    return pointer + this.#unsigned(pointer, 4);
  }

  #placeOf(slot: number): number | undefined {
    const layout = this.#start - (this.#unsigned(this.#start, 4) | 0);
    const entry = 4 + 2 * slot;
    const offset = entry < this.#unsigned(layout, 2) ? this.#unsigned(layout + entry, 2) : 0;
    return offset === 0 ? undefined : this.#start + offset;
  }

  /** Where a vector's items start, and how many there are. */
  #vector(slot: number, itemSize: number): [start: number, count: number] {
    const place = this.#placeOf(slot);
    if (place === undefined) return [0, 0];
    const start = this.#follow(place);
    const count = this.#unsigned(start, 4);
    return [this.#check(start + 4, count * itemSize), count];
  }

  /** A signed integer of `size` bytes. A member that has its `usual` value is not stored. */
  integer(slot: number, size: 1 | 2 | 4 | 8, usual = 0): number {
    const place = this.#placeOf(slot);
    if (place === undefined) return usual;
    this.#check(place, size);
    return size === 8 ? Number(this.#bytes.readBigInt64LE(place)) : this.#bytes.readIntLE(place, size);
  }

  table(slot: number): Table | undefined {
    const place = this.#placeOf(slot);
    return place === undefined ? undefined : new Table(this.#bytes, place);
  }

  tables(slot: number): Table[] {
    const [start, length] = this.#vector(slot, 4);
    return Array.from({ length }, (_, index) => new Table(this.#bytes, start + 4 * index));
  }

  text(slot: number): string {
    const [start, length] = this.#vector(slot, 1);
    return this.#bytes.toString("utf8", start, start + length);
  }

  /** A vector of structs or numbers, each of `size` bytes. `read` gets the buffer and an item's place in it. */
  items<T>(slot: number, size: number, read: (bytes: Buffer, at: number) => T): T[] {
    const [start, length] = this.#vector(slot, size);
    return Array.from({ length }, (_, index) => read(this.#bytes, start + size * index));
  }
}

export const longAt = (bytes: Buffer, at: number): number => Number(bytes.readBigInt64LE(at));
