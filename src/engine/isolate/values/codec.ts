// The one value codec: closures, shuffles, the cache, results and checkpoints all pass through here.
import type { Batch } from "../../../storage/portable/chunks";
import { bridge } from "../platform/bridge";
import { type Column, fieldOf, isBareArray, Layout, readColumn } from "./columns";
import { valuesOf } from "./column-readers";
import { writeColumns } from "./column-writer";
import { Decoder } from "./decoder";
import { type CaptureObserver, Encoder, namedKeysOf } from "./encoder";
import { Sharing } from "./sharing";
import { WireReader, WireWriter } from "./wire";

const UNOBSERVED: CaptureObserver = { onVariable() {}, onCode() {} };

function encode(
  count: number,
  observer: CaptureObserver | undefined,
  write: (wire: WireWriter, encoder: Encoder) => void,
): Batch {
  const sharing = new Sharing();
  let wire = new WireWriter();
  write(wire, new Encoder(wire, sharing, observer));
  if (sharing.settle()) {
    wire = new WireWriter();
    write(wire, new Encoder(wire, sharing, observer && UNOBSERVED));
  }
  return wire.finish(count);
}

export function encodePairs(keys: ArrayLike<unknown>, values: ArrayLike<unknown>, observer?: CaptureObserver): Batch {
  return encode(keys.length, observer, (wire, encoder) => {
    wire.byte(Layout.Tuples);
    wire.size(2);
    writeColumns(wire, encoder, [keys, values]);
  });
}

export function encodeRecords(records: unknown[], observer?: CaptureObserver): Batch {
  if (
    records.every((record) => isBareArray(record) && record.length === 2) &&
    namedKeysOf(records[0] as unknown[]).length === 0
  ) {
    return encodePairs(fieldOf(records, 0), fieldOf(records, 1), observer);
  }
  return encode(records.length, observer, (wire, encoder) => writeColumns(wire, encoder, [records]));
}

/** One value, with every shared part still shared. */
export function encodeValue(value: unknown, observer?: CaptureObserver): Batch {
  return encode(1, observer, (wire, encoder) => {
    wire.byte(Layout.Values);
    encoder.value(value);
  });
}

export function openBatch(batch: Batch): Column {
  const wire = new WireReader(batch);
  return readColumn(wire, new Decoder(wire), batch.count);
}

export function decodeRecords(batches: Batch[], records: unknown[] = []): unknown[] {
  for (const batch of batches) {
    const values = valuesOf(openBatch(batch));
    for (let index = 0; index < values.length; index++) records.push(values[index]);
  }
  return records;
}

export function decodeValue(batch: Batch): unknown {
  return valuesOf(openBatch(batch))[0];
}

/** Returns a maker of independent copies, for a zero value that each partition or key may change. */
export function copier<T>(value: T): () => T {
  if (typeof value !== "object" || value === null) return () => value;
  if (isBareArray(value) && value.every((item) => typeof item !== "object")) return () => value.slice() as T;
  const batch = encodeValue(value);
  return () => decodeValue(batch) as T;
}

export const sizeOf = ({ bytes, text }: Batch): number => bytes.length + text.length;

/** A spilling task holds a batch for each of over a hundred buckets, so with little memory batches are smaller. */
export const batchBytes = (): number => Math.min(48 * 1024, bridge.memory / 2048);

/** Learns how many records make a batch of a good size, starting small in case they are huge. */
export class BatchSizer {
  records = 8;

  learn(batch: Batch): Batch {
    const fitting = Math.floor((batch.count * batchBytes()) / (sizeOf(batch) + 1));
    this.records = Math.max(1, Math.min(fitting, this.records * 8, 4096));
    return batch;
  }
}
