// Batches in an executor's own files: shuffle output, spills, and the cache on disk.
import * as fs from "node:fs";
import { dirname } from "node:path";
import { attempt } from "../../storage/errors";
import { fromFrames, toFrames } from "../../storage/formats/frames";
import type { Batch } from "../../storage/portable/chunks";

/** A run of batches in a file. */
export interface Segment {
  file: string;
  offset: number;
  length: number;
}

const REMEDY = ". Free some space, or point spark.local.dir at another disk";

/** One buffer serves every read and write of the thread, since each is copied before the next. */
let scratch = Buffer.allocUnsafeSlow(2 ** 20);

function room(length: number): Buffer {
  if (length > 2 ** 24) return Buffer.allocUnsafeSlow(length);
  if (length > scratch.length) scratch = Buffer.allocUnsafeSlow(length * 2);
  return scratch.subarray(0, length);
}

/** A file that is only appended to. */
export class TemporaryFile {
  readonly path: string;
  #descriptor: number | undefined;
  #exists = false;
  #size = 0;

  constructor(path: string) {
    this.path = path;
  }

  append(batches: Batch[]): Segment {
    return this.appendFrames(toFrames(batches, room));
  }

  appendFrames(frames: Uint8Array): Segment {
    attempt(`write temporary data to ${this.path}`, () => fs.writeFileSync(this.#open(), frames), REMEDY);
    return { file: this.path, offset: (this.#size += frames.length) - frames.length, length: frames.length };
  }

  #open(): number {
    if (this.#descriptor === undefined) {
      if (!fs.existsSync(dirname(this.path))) fs.mkdirSync(dirname(this.path), { mode: 0o700 });
      this.#descriptor = fs.openSync(this.path, "a", 0o600);
      this.#exists = true;
      this.#size = fs.fstatSync(this.#descriptor).size;
    }
    return this.#descriptor;
  }

  /** Closes the file's descriptor. A later `append` opens it again. */
  close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  delete(): void {
    this.close();
    if (this.#exists) fs.rmSync(this.path, { force: true });
  }
}

/** Throws if a file has gone. */
export function readSegments(segments: Segment[]): Batch[] {
  const descriptors = new Map<string, number>();
  try {
    return segments.flatMap(({ file, offset, length }) => {
      if (!descriptors.has(file)) descriptors.set(file, fs.openSync(file, "r"));
      const frames = room(length);
      if (fs.readSync(descriptors.get(file) as number, frames, 0, length, offset) === length) return fromFrames(frames);
      throw new Error(`the temporary file ${file} has been cut short`);
    });
  } finally {
    for (const descriptor of descriptors.values()) fs.closeSync(descriptor);
  }
}
