import { portable } from "../values/kernels";
import { KeyTable } from "./key-table";

/** Kept beside the map and rebuilt on demand, so that a KeyMap travels as a Map does. */
const objectKeys = new WeakMap<object, KeyTable>();

/** The map's own key that equals `key`, or `key` itself. */
function canonical<K>(map: Map<K, unknown>, key: K, adding = false): K {
  if (typeof key !== "object" || key === null) return key;
  let table = objectKeys.get(map);
  if (!table) {
    objectKeys.set(map, (table = new KeyTable()));
    for (const existing of map.keys()) if (typeof existing === "object") table.intern(existing);
  }
  return (table.keys[adding ? table.intern(key) : table.indexOf(key)] ?? key) as K;
}

/** A `Map` whose keys compare as an RDD's do, so that `counts.get(["a", 1])` finds its entry. */
export class KeyMap<K, V> extends Map<K, V> {
  static {
    Object.defineProperty(this, "name", { value: "Map" });
  }

  override get(key: K): V | undefined {
    return super.get(canonical(this, key));
  }

  override has(key: K): boolean {
    return super.has(canonical(this, key));
  }

  override set(key: K, value: V): this {
    return super.set(canonical(this, key, true), value);
  }

  override delete(key: K): boolean {
    return super.delete(canonical(this, key));
  }
}

portable({ KeyMap });
