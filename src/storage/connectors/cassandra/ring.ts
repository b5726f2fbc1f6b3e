// Cuts the token ring into partitions.

/** The tokens after `start`, up to and including `end`. */
export interface TokenRange {
  start: bigint;
  end: bigint;
  /** The index of the token that it belongs to. */
  owner: number;
}

/** The least token, which no key has, and the greatest. */
export const BOUNDS: Record<string, [bigint, bigint] | undefined> = {
  Murmur3Partitioner: [-(2n ** 63n), 2n ** 63n - 1n],
  RandomPartitioner: [-1n, 2n ** 127n],
};

/**
 * `count` equal shares of the ring, each cut again where one node's tokens end, so that a query goes to one set of
 * replicas. A query on a range that wraps would silently miss its rows: here none does.
 */
export function shareRing([least, greatest]: [bigint, bigint], tokens: bigint[], count: number): TokenRange[][] {
  const edge = (share: number): bigint => least + ((greatest - least) * BigInt(share)) / BigInt(count);
  let owner = 0;
  return Array.from({ length: count }, (_, share) => {
    const ranges: TokenRange[] = [];
    for (let start = edge(share), last = edge(share + 1); start < last;) {
      while (owner < tokens.length && tokens[owner] <= start) owner++;
      const end = owner < tokens.length && tokens[owner] < last ? tokens[owner] : last;
      ranges.push({ start, end, owner: owner % tokens.length });
      start = end;
    }
    return ranges;
  });
}
