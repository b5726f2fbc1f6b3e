// Reads what `encoder.ts` wrote.
import { standardGlobals } from "../platform/scripts";
import { undoChanges } from "./additions";
import { type Cell, readBlueprint, rebuild } from "./functions";
import { generation, identityOf, register } from "./identities";
import { followRecipe, type Recipe } from "./kernels";
import { type AnyFunction, markHasMethods, membersOfClass } from "./marks";
import { followKnownPath, type KnownPath } from "./well-known";
import { Tag, type WireReader } from "./wire";

type Properties = Record<PropertyKey, unknown>;

export class Decoder {
  readonly #wire: WireReader;
  readonly #seen: unknown[] = [];
  readonly #keys: PropertyKey[] = [];

  constructor(wire: WireReader) {
    this.#wire = wire;
  }

  value(): unknown {
    return this.#tagged(this.#wire.byte(), undefined);
  }

  #tagged(tag: Tag, given: unknown): unknown {
    const wire = this.#wire;
    switch (tag) {
      case Tag.Undefined:
        return undefined;
      case Tag.Null:
        return null;
      case Tag.False:
      case Tag.True:
        return tag === Tag.True;
      case Tag.Integer: {
        const zigzag = wire.size();
        return (zigzag >>> 1) ^ -(zigzag & 1);
      }
      case Tag.Float:
        return wire.float();
      case Tag.String:
        return wire.string();
      case Tag.BigInt:
        return BigInt(wire.string());
      case Tag.Symbol: {
        const name = wire.string();
        return name[0] === ":" ? Symbol.for(name.slice(1)) : Reflect.get(Symbol, name.slice(1));
      }
      case Tag.Seen:
        return this.#seen[wire.size()];
      case Tag.Given: {
        const basis = this.value();
        return this.#tagged(wire.byte(), basis);
      }
      case Tag.Function:
        return this.#function((given ?? []) as unknown[]);
      case Tag.Member:
      case Tag.Bound:
      case Tag.Prototype:
      case Tag.Known:
      case Tag.Recipe:
        return this.#keep(derive(tag, this.#list(wire.size())));
      default:
        return this.#object(tag, given as object | null | undefined);
    }
  }

  #keep<T>(value: T): T {
    this.#seen.push(value);
    return value;
  }

  #list(length: number): unknown[] {
    const values = [];
    while (values.length < length) values.push(this.value());
    return values;
  }

  #object(tag: Tag, prototype: object | null | undefined): object {
    if (tag === Tag.Object) {
      return this.#properties(this.#keep(prototype === undefined ? {} : (Object.create(prototype) as object)));
    }
    const value = this.#builtIn(tag);
    if (prototype !== undefined && Object.getPrototypeOf(value) !== prototype) Object.setPrototypeOf(value, prototype);
    return tag === Tag.Binary || tag === Tag.View ? value : this.#properties(value);
  }

  #builtIn(tag: Tag): object {
    const wire = this.#wire;
    switch (tag) {
      case Tag.Array: {
        const array = this.#keep<unknown[]>([]);
        for (let count = wire.size(); count > 0; count--) {
          const item = wire.byte();
          if (item === Tag.Absent) array.length++;
          else array.push(this.#tagged(item, undefined));
        }
        return array;
      }
      case Tag.Map: {
        const map = this.#keep(new Map());
        for (let count = wire.size(); count > 0; count--) map.set(this.value(), this.value());
        return map;
      }
      case Tag.Set: {
        const set = this.#keep(new Set());
        for (let count = wire.size(); count > 0; count--) set.add(this.value());
        return set;
      }
      case Tag.Date:
        return this.#keep(new Date(wire.float()));
      case Tag.RegExp: {
        const [source, flags, lastIndex] = this.#list(wire.size()) as [string, string, number];
        return this.#keep(Object.assign(new RegExp(source, flags), { lastIndex }));
      }
      case Tag.Error:
        return this.#keep(new Error());
      case Tag.Binary: {
        const type = wire.string();
        const { buffer } = wire.numbers(Uint8Array, wire.size()).slice();
        const view = standardGlobals[type] as new (buffer: ArrayBufferLike) => object;
        return this.#keep(type === "ArrayBuffer" ? buffer : new view(buffer));
      }
      case Tag.View: {
        const [type, ...extent] = this.#list(wire.size());
        return this.#keep(new (standardGlobals[type as string] as new (...extent: unknown[]) => object)(...extent));
      }
      default:
        throw new Error(`this data needs a newer tshell, which knows the tag ${tag}`);
    }
  }

  #properties<T extends object>(owner: T): T {
    const wire = this.#wire;
    for (let count = wire.size(); count > 0; count--) {
      const code = wire.size();
      if (code >> 1 === this.#keys.length) this.#keys.push(this.value() as PropertyKey);
      const key = this.#keys[code >> 1];
      const enumerable = (code & 1) === 0;
      const tag = wire.byte();
      if (tag === Tag.Absent) {
        Reflect.deleteProperty(owner, key);
        continue;
      }
      if (tag === Tag.Accessor) {
        const [get, set] = this.#list(2) as (() => unknown)[];
        Object.defineProperty(owner, key, { get, set, enumerable, configurable: true });
        markHasMethods(owner);
        continue;
      }
      const value = this.#tagged(tag, undefined);
      // Plain assignment is faster, but would run an inherited setter such as `__proto__`.
      if (enumerable && !(key in owner)) (owner as Properties)[key] = value;
      else Reflect.defineProperty(owner, key, { value, enumerable, writable: true, configurable: true });
      if (typeof key === "symbol") markHasMethods(owner);
    }
    return owner;
  }

  #function(given: unknown[]): AnyFunction {
    const json = this.#wire.string();
    const id = this.#wire.string();
    const [{ plain, shared }] = readBlueprint(json);
    const cells: Cell[] = shared.map(() => ({ value: undefined }));
    const { target, assign } = this.#instantiate(json, id, given, cells);
    this.#keep(target);

    for (const [index, cell] of (this.#list(shared.length) as Cell[]).entries()) {
      Object.defineProperty(cells[index], "value", { get: () => cell.value, set: (value) => (cell.value = value) });
    }
    const values = this.#list(plain.length);
    assign?.(values);
    this.#properties(assign ? target : {});
    const prototype = this.#properties((assign && (target.prototype as object | undefined)) ?? {});
    let tag: Tag;
    while ((tag = this.#wire.byte()) === Tag.Decorated) {
      const member = this.value() as object;
      this.#properties(assign ? member : {});
    }
    const inherited = this.#tagged(tag, undefined) as object | null;
    if (inherited) Object.setPrototypeOf(prototype, inherited);
    return target;
  }

  /** Without `assign`, the function is here already and up to date, and the rest of its definition is dropped. */
  #instantiate(
    blueprint: string,
    id: string,
    given: unknown[],
    cells: Cell[],
  ): { target: AnyFunction; assign?: (values: unknown[]) => void } {
    const known = identityOf(id);
    if (known && (!known.copy || known.copy.generation === generation)) return { target: known.target };
    if (known?.copy?.blueprint === blueprint && known.copy.parent === given[0] && cells.length === 0) {
      known.copy.generation = generation;
      undoChanges(known.target, membersOfClass.get(known.target));
      return { target: known.target, assign: known.copy.assign };
    }
    const { target, assign } = rebuild(blueprint, given, cells);
    if (id) register({ id, target, copy: { blueprint, parent: given[0], assign, generation } });
    return { target, assign };
  }
}

function derive(tag: Tag, parts: unknown[]): unknown {
  const first = parts[0] as AnyFunction;
  switch (tag) {
    case Tag.Member:
      return membersOfClass.get(first)?.[parts[1] as number];
    case Tag.Bound:
      return first.bind(parts[1], ...(parts.slice(2) as never[]));
    case Tag.Prototype:
      return first.prototype;
    case Tag.Known:
      return followKnownPath(parts as KnownPath);
    default:
      return followRecipe(parts as Recipe);
  }
}
