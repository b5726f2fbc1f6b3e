// A batch as bytes, for shuffle, spill, cache and checkpoint files. docs/architecture.md gives the layout.
import type { Batch } from "../portable/chunks";

export const FRAME_HEADER = 16;

/** What a batch takes in memory, near enough. */
export function sizeOfBatches(batches: Batch[]): number {
  return batches.reduce((sum, { bytes, text }) => sum + bytes.length + text.length * bytesPerCharacter(text), 0);
}

/** Text is stored as Latin-1 where that is lossless, else as UTF-16, which also keeps lone surrogates. */
function bytesPerCharacter(text: string): number {
  return /[\u0100-\uffff]/.test(text) ? 2 : 1;
}

export function toFrames(batches: Batch[], allocate: (length: number) => Buffer = Buffer.allocUnsafe): Buffer {
  const frames = allocate(sizeOfBatches(batches) + FRAME_HEADER * batches.length);
  let at = 0;
  for (const { count, bytes, text } of batches) {
    const width = bytesPerCharacter(text);
    for (const field of [count, bytes.length, text.length, width]) at = frames.writeUInt32LE(field, at);
    frames.set(bytes, at);
    at += bytes.length;
    at += frames.write(text, at, width === 1 ? "latin1" : "utf16le");
  }
  return frames;
}

function frameLength(frames: Buffer, at: number): number {
  return FRAME_HEADER + frames.readUInt32LE(at + 4) + frames.readUInt32LE(at + 8) * frames.readUInt32LE(at + 12);
}

export function fromFrames(frames: Buffer): Batch[] {
  const batches: Batch[] = [];
  for (let at = 0; at < frames.length; at += frameLength(frames, at)) {
    const textStart = at + FRAME_HEADER + frames.readUInt32LE(at + 4);
    const encoding = frames.readUInt32LE(at + 12) === 1 ? "latin1" : "utf16le";
    batches.push({
      count: frames.readUInt32LE(at),
      bytes: new Uint8Array(frames.subarray(at + FRAME_HEADER, textStart)),
      text: frames.toString(encoding, textStart, at + frameLength(frames, at)),
    });
  }
  return batches;
}
