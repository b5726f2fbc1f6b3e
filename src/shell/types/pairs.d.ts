// Added to the prompt's types only. Pairs are often made by an array's or an iterator's own `map`, as in
// `flatMap(l => l.split(" ").map(w => [w, 1]))`, where TypeScript would infer `(string | number)[]`.

export {};

declare global {
  interface Array<T> {
    map<K, V>(f: (value: T, index: number, array: T[]) => [K, V]): [K, V][];
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  interface IteratorObject<T, TReturn, TNext> {
    map<K, V>(f: (value: T, index: number) => [K, V]): IteratorObject<[K, V], undefined, unknown>;
  }
}
