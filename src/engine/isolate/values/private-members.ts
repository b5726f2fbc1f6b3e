// `#private` members are kept under symbols, because a real private field cannot be copied. These are the hooks that
// `shell/compile/classes.ts` calls. A symbol depends only on names, so that a class which each task defines anew, or
// which another run stored, has the same ones.

type Class = { name: string; prototype: object };

/** The symbol for each `Class#member`. */
const hidden = Object.create(
  new Proxy({}, { get: (_, name: string, own) => Object.defineProperty(own, name, { value: Symbol.for(name) })[name] }),
) as Record<string, symbol>;

/** By prototype, the symbols of the private members that its class declares. */
const declared = new WeakMap<object, symbol[]>();

/** The prototype, from `start` upwards, whose class declares the symbol. */
function declarerOf(symbol: symbol, start: object | null | undefined): object | undefined {
  for (let prototype = start; prototype; prototype = Object.getPrototypeOf(prototype) as object | null) {
    if (declared.get(prototype)?.includes(symbol)) return prototype;
  }
  return undefined;
}

const { hasOwn } = Object;

function absent(object: unknown, symbol: symbol): never {
  const name = /#[^/]*/.exec(symbol.description ?? "")?.[0];
  const what = object === undefined || object === null ? String(object) : "an object whose class did not declare it";
  throw new TypeError(`Cannot use private member ${name} of ${what}`);
}

export const PRIVATE_MEMBER_HOOKS = {
  hidden,
  absent,
  hasOwn,
  toObject: Object,

  declares(target: Class, symbols: symbol[]): void {
    declared.set(target.prototype, symbols);
  },

  /** Fills `keys` with a subclass's symbols, numbering those that an ancestor has. Returns the parent. */
  extending(keys: Record<string, symbol>, labels: string[], parent: Class | null): Class | null {
    for (const label of labels) {
      keys[label] = hidden[label];
      for (let count = 2; declarerOf(keys[label], parent?.prototype); count++) {
        keys[label] = hidden[`${label}/${count}`];
      }
    }
    return parent;
  },

  /** Returns the object, if it has the member. */
  holder(object: object, symbol: symbol, isStatic: boolean): object {
    return (isStatic ? hasOwn(object, symbol) : symbol in Object(object)) ? object : absent(object, symbol);
  },

  /** `#member in object`. Another class of the same name has the same symbol, but is another class. */
  hasPrivate(owner: Class, symbol: symbol, isStatic: boolean, object: object): boolean {
    if (!(symbol in object)) return false;
    if (isStatic) return object === owner;
    const declarer = declarerOf(symbol, Object.getPrototypeOf(object) as object | null);
    return declarer === undefined || declarer === owner.prototype;
  },

  /** Takes back the name that the compiler gave to a class which had none. */
  rename(target: Class, name: string): void {
    if (typeof target.name === "string") Object.defineProperty(target, "name", { value: name });
  },
};
