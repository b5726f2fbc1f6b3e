/** A map that forgets its oldest entry when it is full: for whatever a long run would otherwise pile up. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  readonly #most: number;

  constructor(most: number) {
    super();
    this.#most = most;
  }

  override set(key: Key, value: Value): this {
    super.set(key, value);
    if (this.size > this.#most) this.delete(this.keys().next().value as Key);
    return this;
  }

  /** The key's value, which is made if it is not there. */
  obtain(key: Key, make: () => Value): Value {
    if (!this.has(key)) this.set(key, make());
    return this.get(key) as Value;
  }
}
