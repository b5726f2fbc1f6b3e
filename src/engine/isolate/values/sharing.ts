// What has to stay shared in a copy though no reference shows it: a variable that several functions name, and memory
// that several typed arrays view. An encoder notes what it meets. If any of that is shared, the value is encoded again.
import type { Cell, Variable } from "./functions";
import type { AnyFunction } from "./marks";

type Binary = ArrayBufferView | ArrayBuffer;

/** Where a view lies in the memory that travels for it and others. */
export interface Window {
  buffer: ArrayBuffer;
  offset: number;
}

interface Extent {
  binary: Binary;
  /** Its record in the batch. Nothing in a single value. */
  record: number | undefined;
  start: number;
  end: number;
}

type Use = [owner: AnyFunction, variable: Variable];

/** A constant and an import have setters that throw. */
function tryToAssign({ scope, name }: Variable, value: unknown): boolean {
  try {
    return Reflect.set(scope, name, value);
  } catch {
    return false;
  }
}

/** Groups variables of one name by which are the same: those where a write through one shows through the others. */
function sameVariables(uses: Use[]): Map<unknown, Use[]> {
  const probes = new Map<unknown, Variable>();
  const current = ([, { scope, name }]: Use): unknown => scope[name];
  for (const use of uses) {
    const probe: Cell = { value: use[1].value };
    if (use[1].assigned && !probes.has(current(use)) && tryToAssign(use[1], probe)) probes.set(probe, use[1]);
  }
  const groups = Map.groupBy(
    uses.filter((use) => probes.has(current(use))),
    current,
  );
  for (const variable of probes.values()) tryToAssign(variable, variable.value);
  return groups;
}

/** Runs of extents that overlap. */
function overlapping(extents: Extent[]): Extent[][] {
  const runs: Extent[][] = [];
  let end = -1;
  for (const extent of extents.toSorted((a, b) => a.start - b.start)) {
    if (extent.start >= end) runs.push([]);
    runs[runs.length - 1].push(extent);
    end = Math.max(end, extent.end);
  }
  return runs;
}

export class Sharing {
  readonly #uses: Use[] = [];
  readonly #extents = new Map<ArrayBufferLike, Extent[]>();
  readonly #cells = new Map<AnyFunction, Map<string, Cell>>();
  readonly #windows = new Map<Binary, Window>();

  /** Notes the variable. After `settle`, returns its cell if it is shared. */
  cellOf(owner: AnyFunction, variable: Variable): Cell | undefined {
    this.#uses.push([owner, variable]);
    return this.#cells.get(owner)?.get(variable.name);
  }

  /** Notes the buffer or view. After `settle`, returns a view's window if it shares memory. */
  windowOf(binary: Binary, record: number | undefined): Window | undefined {
    const isView = ArrayBuffer.isView(binary);
    const start = isView ? binary.byteOffset : 0;
    const extent = { binary, record, start, end: start + binary.byteLength };
    const buffer = isView ? binary.buffer : binary;
    if (!this.#extents.get(buffer)?.push(extent)) this.#extents.set(buffer, [extent]);
    return this.#windows.get(binary);
  }

  /** Works out what is shared among all that was noted, and says whether anything is. */
  settle(): boolean {
    if (this.#uses.length > 1) this.#shareVariables();
    for (const [buffer, extents] of this.#extents) if (extents.length > 1) this.#shareMemory(buffer, extents);
    return this.#cells.size + this.#windows.size > 0;
  }

  #shareVariables(): void {
    for (const [name, namesakes] of Map.groupBy(this.#uses, ([, variable]) => variable.name)) {
      if (namesakes.length === 1 || !namesakes.some(([, { assigned }]) => assigned)) continue;
      for (const [cell, uses] of sameVariables(namesakes)) {
        for (const [owner] of uses.length > 1 ? uses : []) {
          this.#cells.set(owner, (this.#cells.get(owner) ?? new Map<string, Cell>()).set(name, cell as Cell));
        }
      }
    }
  }

  /** Records are often small parts of one large buffer, so a record takes along only the bytes where its views overlap. */
  #shareMemory(whole: ArrayBufferLike, extents: Extent[]): void {
    for (const [record, ofRecord] of Map.groupBy(extents, (extent) => extent.record)) {
      for (const run of record === undefined ? [ofRecord] : overlapping(ofRecord)) {
        if (run.length === 1) continue;
        const start = record === undefined ? 0 : run[0].start - (run[0].start % 8); // Each view stays aligned.
        const end = record === undefined ? whole.byteLength : run.reduce((most, each) => Math.max(most, each.end), 0);
        const travels = run.some(({ binary }) => binary === whole);
        const buffer = travels ? (whole as ArrayBuffer) : new Uint8Array(whole, start, end - start).slice().buffer;
        for (const { binary, start: at } of run) {
          if (binary !== whole) this.#windows.set(binary, { buffer, offset: at - start });
        }
      }
    }
  }
}
