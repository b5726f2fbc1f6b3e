// Writes any value that can travel, keeping cycles, shared parts, classes and closures. `decoder.ts` is its mirror.
import { changedKeysOf } from "./additions";
import { CannotTravel, writtenName } from "./cannot-travel";
import { type Blueprint, blueprintOf, formOf, markOfConstructed, type Variable, variablesOf } from "./functions";
import { idOf } from "./identities";
import { recipeOf } from "./kernels";
import { type AnyFunction, bindings, classOfMember, hasMethods, literalMethods } from "./marks";
import { type Mark, markOf, membersOfClass, functionText } from "./marks";
import type { Sharing } from "./sharing";
import { packagesInTasks, pathForTravel, standardRecipeOf } from "./well-known";
import { Tag, type WireWriter } from "./wire";

/** Sees what functions capture. Where there is one, objects are also copied with more care than records need. */
export interface CaptureObserver {
  onVariable(variable: Variable): void;
  /** A function of the user's, or an object that travels by recipe. */
  onCode(value: object): void;
  /** An object that has been met before. */
  onRepeat?(value: object): void;
}

/** Built-in objects whose state cannot be read. */
const OPAQUE =
  /^(Weak|Promise$|FinalizationRegistry$|Shared|Intl\.|WebAssembly\.|Symbol$)|(Generator|Iterator|Helper|Stack)$/;

const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

const stepTo = (key: PropertyKey): string =>
  typeof key === "string" && /^[a-z_$][\w$]*$/i.test(key) ? `.${key}` : `[${String(key)}]`;

export const namedKeysOf = (array: unknown[]): string[] =>
  array.length > 1000 ? [] : Object.keys(array).filter((key) => !/^\d+$/.test(key));

const makeItInside = (variable: string | undefined): string =>
  variable
    ? `Make ${variable} inside the task: with mapPartitions, that is once for each partition`
    : "Keep plain data in records, and make it inside the task that uses it";

export class Encoder {
  /** Which of a batch's records is being written. Nothing for a single value. */
  record: number | undefined;
  readonly #wire: WireWriter;
  readonly #sharing: Sharing;
  readonly #observer: CaptureObserver | undefined;
  readonly #seen = new Map<object, number>();
  readonly #keys = new Map<PropertyKey, number>();
  #count = 0;
  #arraysToCheck = 8;

  constructor(wire: WireWriter, sharing: Sharing, observer?: CaptureObserver) {
    this.#sharing = sharing;
    this.#wire = wire;
    this.#observer = observer;
  }

  value(value: unknown): void {
    const wire = this.#wire;
    switch (typeof value) {
      case "undefined":
        return wire.byte(Tag.Undefined);
      case "boolean":
        return wire.byte(value ? Tag.True : Tag.False);
      case "number":
        if (!Object.is(value, value | 0)) {
          wire.byte(Tag.Float);
          return wire.float(value);
        }
        wire.byte(Tag.Integer);
        return wire.size(((value << 1) ^ (value >> 31)) >>> 0);
      case "string":
        wire.byte(Tag.String);
        return wire.string(value);
      case "bigint":
        wire.byte(Tag.BigInt);
        return wire.string(String(value));
      case "symbol":
        return this.#symbol(value);
      default:
        if (value === null) return wire.byte(Tag.Null);
        if (this.#writeIfSeen(value as object)) return;
        return typeof value === "function" ? this.#function(value as AnyFunction) : this.#object(value as object);
    }
  }

  #writeIfSeen(value: object): boolean {
    const index = this.#seen.get(value);
    if (index === undefined) return false;
    this.#observer?.onRepeat?.(value);
    this.#wire.byte(Tag.Seen);
    this.#wire.size(index);
    return true;
  }

  /** Objects are numbered in the order in which the decoder will have made them. */
  #begin(tag: Tag, value: object): void {
    this.#wire.byte(tag);
    this.#seen.set(value, this.#count++);
  }

  /** For what is made from parts, and so is numbered after them. */
  #derived(tag: Tag, value: object, parts: unknown[]): void {
    this.#wire.byte(tag);
    this.#list(parts);
    this.#seen.set(value, this.#count++);
  }

  #list(values: unknown[]): void {
    this.#wire.size(values.length);
    for (const value of values) this.value(value);
  }

  #part(value: unknown, key: PropertyKey): void {
    try {
      this.value(value);
    } catch (error) {
      throw error instanceof CannotTravel ? error.under(stepTo(key)) : error;
    }
  }

  #symbol(symbol: symbol): void {
    const key = Symbol.keyFor(symbol);
    const standard = symbol.description?.replace(/^Symbol\./, "") ?? "";
    if (key === undefined && Reflect.get(Symbol, standard) !== symbol) {
      throw new CannotTravel("a unique symbol (those from Symbol.for are fine)");
    }
    this.#wire.byte(Tag.Symbol);
    this.#wire.string(key === undefined ? `.${standard}` : `:${key}`);
  }

  #object(value: object): void {
    const prototype = Object.getPrototypeOf(value) as object | null;
    const isPlain = prototype === Object.prototype || prototype === Array.prototype;
    const known = (this.#observer || value === globalThis) && pathForTravel(value);
    if (known) return this.#derived(Tag.Known, value, known);
    const recipe = (!isPlain || hasMethods(value)) && (recipeOf(value) ?? standardRecipeOf(value, tagOf(value)));
    if (recipe) {
      this.#observer?.onCode(value);
      return this.#derived(Tag.Recipe, value, recipe);
    }
    if (this.#writeIfPrototype(value)) return;
    if (!isPlain) {
      const tag = tagOf(value);
      if (OPAQUE.test(tag)) throw new CannotTravel(/Iterator|Generator/.test(tag) ? "an iterator" : `a ${tag}`);
      this.#wire.byte(Tag.Given);
      this.#prototype(prototype);
      if (this.#writeIfSeen(value)) return;
    }
    this.#body(value, isPlain);
  }

  /** A class's prototype travels as its class. */
  #writeIfPrototype(value: object): boolean {
    const owner: unknown = Object.hasOwn(value, "constructor") && value.constructor;
    if (typeof owner !== "function" || owner.prototype !== value) return false;
    this.#derived(Tag.Prototype, value, [owner]);
    return true;
  }

  #prototype(prototype: object | null): void {
    if (prototype === null) return this.value(null);
    if (this.#writeIfSeen(prototype) || this.#writeIfPrototype(prototype)) return;
    const known = pathForTravel(prototype);
    return known ? this.#derived(Tag.Known, prototype, known) : this.value(prototype);
  }

  #body(value: object, isPlain: boolean): void {
    const wire = this.#wire;
    const careful = !isPlain || this.#observer !== undefined || hasMethods(value);
    if (Array.isArray(value)) {
      this.#begin(Tag.Array, value);
      wire.size(value.length);
      for (let index = 0; index < value.length; index++) {
        if (this.record === undefined && !(index in value)) wire.byte(Tag.Absent);
        else this.#part(value[index], index);
      }
      // Listing an array's keys is slow, so among records it goes on only for as long as it finds any.
      const suspect = "index" in value || careful || this.#arraysToCheck-- > 0;
      const names = suspect ? namedKeysOf(value) : [];
      if (names.length > 0) this.#arraysToCheck = Infinity;
      return this.#properties(value, names);
    }
    if (isPlain) {
      this.#begin(Tag.Object, value);
    } else if (value instanceof Map || value instanceof Set) {
      this.#begin(value instanceof Map ? Tag.Map : Tag.Set, value);
      const isMap = value instanceof Map;
      const entries = [...(isMap ? Map.prototype.entries.call(value) : Set.prototype.entries.call(value))];
      wire.size(entries.length);
      for (const [key, item] of entries) {
        if (isMap) this.#part(key, "keys()");
        this.#part(item, isMap && typeof key !== "object" ? String(key) : "values()");
      }
    } else if (value instanceof Date) {
      this.#begin(Tag.Date, value);
      wire.float(value.getTime());
    } else if (value instanceof RegExp) {
      this.#begin(Tag.RegExp, value);
      this.#list([value.source, value.flags, value.lastIndex]);
    } else if (value instanceof Error) {
      this.#begin(Tag.Error, value);
    } else if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) {
      return this.#binary(value);
    } else if (value instanceof Number || value instanceof String || value instanceof Boolean) {
      throw new CannotTravel("a boxed primitive");
    } else {
      this.#begin(Tag.Object, value);
    }
    if (careful) this.#properties(value, Reflect.ownKeys(value), true);
    else this.#properties(value, Object.keys(value));
  }

  #binary(value: ArrayBufferView | ArrayBuffer): void {
    const shared = this.#sharing.windowOf(value, this.record);
    if (shared) {
      const length = "length" in value ? value.length : value.byteLength;
      return this.#derived(Tag.View, value, [tagOf(value), shared.buffer, shared.offset, length]);
    }
    const isView = ArrayBuffer.isView(value);
    const bytes = isView ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : new Uint8Array(value);
    this.#begin(Tag.Binary, value);
    this.#wire.string(tagOf(value));
    this.#wire.size(bytes.length);
    this.#wire.numbers(Uint8Array, bytes.length).set(bytes);
  }

  /** Each key is written once in a batch, and by number after that. A key's lowest bit says that it is hidden. */
  #properties(owner: object, keys: PropertyKey[], careful = false): void {
    const wire = this.#wire;
    wire.size(keys.length);
    for (const key of keys) {
      const property = careful ? Reflect.getOwnPropertyDescriptor(owner, key) : undefined;
      const index = this.#keys.get(key);
      wire.size((index ?? this.#keys.size) * 2 + (property?.enumerable === false ? 1 : 0));
      if (index === undefined) {
        this.#keys.set(key, this.#keys.size);
        this.value(key);
      }
      if (careful && !property) {
        wire.byte(Tag.Absent);
      } else if (property && !("value" in property) && !(key === "stack" && owner instanceof Error)) {
        wire.byte(Tag.Accessor);
        for (const accessor of [property.get, property.set]) this.#part(accessor, key);
      } else {
        this.#part((owner as Record<PropertyKey, unknown>)[key], key);
      }
    }
  }

  #function(target: AnyFunction): void {
    const mark = markOf(target);
    if (mark) return this.#closure(target, mark);
    const recipe = recipeOf(target);
    if (recipe?.[0] === "require") packagesInTasks.add("*");
    if (recipe) return this.#derived(Tag.Recipe, target, recipe);
    const owner = classOfMember.get(target);
    if (owner) return this.#derived(Tag.Member, target, [owner, membersOfClass.get(owner)?.indexOf(target)]);
    const known = pathForTravel(target);
    if (known) return this.#derived(Tag.Known, target, known);
    const binding = bindings.get(target);
    if (binding) return this.#derived(Tag.Bound, target, binding);
    const constructed = markOfConstructed(target);
    if (constructed) return this.#closure(target, constructed);
    throw new CannotTravel("a function that a package or the runtime made", makeItInside);
  }

  #closure(target: AnyFunction, { site, scope }: Mark): void {
    const form = formOf(target);
    const captured = scope();
    const variables = variablesOf(captured);
    const eager = variables.filter(({ name }) => captured["#eager"]?.includes(name));
    const home = literalMethods.get(target);
    if (form === "class" || (home && /\bsuper\b/.test(functionText(target)))) {
      const parent: unknown = Object.getPrototypeOf(home ?? target);
      this.#wire.byte(Tag.Given);
      this.value([parent === Function.prototype ? null : parent, ...eager.map(({ value }) => value)]);
      if (this.#writeIfSeen(target)) return;
    }

    this.#observer?.onCode(target);
    const lazy = variables.filter((variable) => !eager.includes(variable));
    for (const variable of lazy) this.#observer?.onVariable(variable);
    const cells = new Map(lazy.map((variable) => [variable, this.#sharing.cellOf(target, variable)]));
    const shared = lazy.filter((variable) => cells.get(variable));
    const plain = lazy.filter((variable) => !cells.get(variable));
    this.#begin(Tag.Function, target);
    this.#wire.string(JSON.stringify(blueprintOf(target, site, { eager, plain, shared })));
    this.#wire.string(idOf(target));
    for (const variable of shared) this.#variable(variable.name, cells.get(variable));
    for (const { name, value } of plain) this.#variable(name, value);
    this.#additions(target, form);
  }

  #variable(name: string, value: unknown): void {
    try {
      this.value(value);
    } catch (error) {
      throw error instanceof CannotTravel ? error.under(writtenName(name), true) : error;
    }
  }

  /** What the function's text does not make again: static values, and whatever was put on its prototype. */
  #additions(target: AnyFunction, form: Blueprint["form"]): void {
    const prototype = (target.prototype ?? {}) as object;
    const isInherited = form !== "class" && !tagOf(target).includes("Generator");
    for (const holder of [target, prototype]) this.#properties(holder, changedKeysOf(holder), true);
    for (const member of membersOfClass.get(target) ?? []) {
      const keys = changedKeysOf(member);
      if (keys.length === 0) continue;
      this.#wire.byte(Tag.Decorated);
      this.value(member);
      this.#properties(member, keys, true);
    }
    this.#prototype(isInherited ? (Object.getPrototypeOf(prototype) as object | null) : null);
  }
}
