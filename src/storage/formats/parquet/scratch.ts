/**
 * An array that is used again for each page. V8 collects a thread's whole heap each time that new arrays add up to some
 * tens of MiB, which would cost more than the decoding does.
 */
export class Scratch {
  #words = new Int32Array();

  /** They hold whatever was there before, and last until the next call. */
  words(count: number): Int32Array {
    if (count > this.#words.length) this.#words = new Int32Array(count);
    return this.#words.subarray(0, count);
  }
}
