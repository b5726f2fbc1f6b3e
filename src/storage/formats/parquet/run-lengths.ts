// Writes Parquet's mixture of runs and packed bits, in which it stores levels, booleans and a dictionary's indices.
import type { ByteWriter } from "hyparquet-writer";

type SmallIntegers = Uint8Array | Int32Array;

/** Packed values come in groups of eight. A run that is shorter saves nothing. */
const GROUP = 8;

/** Pads the last group with zeros. */
function writePacked(out: ByteWriter, values: SmallIntegers, width: number): void {
  const groups = Math.ceil(values.length / GROUP);
  const bytes = new Uint8Array(groups * width);
  let to = 0;
  let held = 0;
  let bits = 0;
  for (let index = 0; index < values.length; index++) {
    held |= values[index] << bits;
    for (bits += width; bits >= 8; bits -= 8, held >>>= 8) bytes[to++] = held;
  }
  if (bits > 0) bytes[to] = held;
  out.appendVarInt(2 * groups + 1);
  out.appendBytes(bytes);
}

function writeRun(out: ByteWriter, value: number, length: number, width: number): void {
  out.appendVarInt(2 * length);
  for (let shift = 0; shift < width; shift += 8) out.appendUint8((value >> shift) & 0xff);
}

/** Each value has `width` bits, 24 at the most. */
export function writeRunLengths(out: ByteWriter, values: SmallIntegers, width: number): void {
  // A run costs its own header and that of the packed values after it.
  const shortestRun = Math.max(GROUP, Math.ceil(32 / Math.max(width, 1)));
  let written = 0;
  for (let start = 0; start < values.length;) {
    let end = start + 1;
    while (end < values.length && values[end] === values[start]) end++;
    if (end - start < shortestRun && end < values.length) {
      start += GROUP;
      continue;
    }
    if (written < start) writePacked(out, values.subarray(written, start), width);
    writeRun(out, values[start], end - start, width);
    written = start = end;
  }
  if (written < values.length) writePacked(out, values.subarray(written), width);
}
