const SWEEP_EVERY = 1024;

/** A map that does not keep its values alive. */
export class WeakValues<Key, Value extends object> {
  readonly #held = new Map<Key, WeakRef<Value>>();
  #added = 0;

  get(key: Key): Value | undefined {
    return this.#held.get(key)?.deref();
  }

  set(key: Key, value: Value): void {
    if (++this.#added % SWEEP_EVERY === 0) for (const old of this.#held.keys()) if (!this.get(old)) this.delete(old);
    this.#held.set(key, new WeakRef(value));
  }

  delete(key: Key): void {
    this.#held.delete(key);
  }

  values(): Value[] {
    return [...this.#held.values()].flatMap((held) => held.deref() ?? []);
  }
}
