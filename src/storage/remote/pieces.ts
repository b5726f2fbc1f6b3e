export interface PieceWriter {
  write(bytes: Uint8Array): Promise<void>;
  /** Sends the rest, or an empty piece if there has been none, and returns the whole length. */
  finish(): Promise<number>;
}

/** Gathers writes into pieces that can each be sent, and sent again, whole. One is on its way while the next fills. */
export function inPieces(
  sizeOf: (index: number) => number,
  send: (piece: Buffer<ArrayBuffer>, offset: number, index: number) => Promise<void>,
): PieceWriter {
  let piece: Buffer<ArrayBuffer> | undefined;
  let filled = 0;
  let offset = 0;
  let index = 0;
  let sending = Promise.resolve();

  async function flush(): Promise<void> {
    await sending;
    sending = send(piece?.subarray(0, filled) ?? Buffer.alloc(0), offset, index++);
    sending.catch(() => {}); // The next flush reports it.
    piece = undefined;
    offset += filled;
    filled = 0;
  }

  return {
    async write(bytes) {
      for (let at = 0; at < bytes.length;) {
        piece ??= Buffer.allocUnsafeSlow(sizeOf(index));
        const part = bytes.subarray(at, at + piece.length - filled);
        piece.set(part, filled);
        at += part.length;
        filled += part.length;
        if (filled === piece.length) await flush();
      }
    },
    async finish() {
      if (filled > 0 || index === 0) await flush();
      await sending;
      return offset;
    },
  };
}
